#include "platform/cores.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include "image/output_file.h"

namespace nb {
namespace {

TEST(Hardware, TakesTheTightestQuotaOfEitherCgroupVersion) {
  const fs::path root = fs::temp_directory_path() / ("cgroups-" + std::to_string(getpid()));
  replace_file(root / "jobs/cpu.max", "250000 100000\n");
  replace_file(root / "jobs/mine/cpu.max", "max 100000\n");
  replace_file(root / "cpu,cpuacct/cpu.cfs_quota_us", "400000\n");
  replace_file(root / "cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(platform::cgroup_quota(root, "0::/jobs/mine\n"), 3U);
  EXPECT_EQ(platform::cgroup_quota(root, "5:memory:/a\n4:cpu,cpuacct:/hidden/by/the/container\n"), 4U);
  EXPECT_EQ(platform::cgroup_quota(root, "0::/other\n"), std::nullopt);
  fs::remove_all(root);
}

}  // namespace
}  // namespace nb
