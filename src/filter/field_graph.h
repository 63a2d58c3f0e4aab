// Owns the fields of a render, and infers from their readers where each lies and how much of it must be kept.
#pragma once

#include <set>

#include "cpu/kernels.h"
#include "filter/field.h"

namespace nb {

// What the plans of a render read.
struct Demands {
  std::vector<Need> sampled{};  // swept from the top
  std::vector<Field*> probed{};
  int64_t band_rows = 1;
  int threads = 1;
};

class FieldGraph {
 public:
  FieldGraph(const FlatImage& image, const KernelSet& kernels) : image_(image), kernels_(kernels) {}

  const FlatImage& image() const { return image_; }
  // The instruction set that filters must use.
  const KernelSet& kernels() const { return kernels_; }
  // For a filter whose margin is small. On a coarser lattice it spans about as many rows of the image.
  Index3 usual_page(const Lattice& lattice) const;

  // A field comes after all that it reads.
  template <class Kind, class... Args>
  Plane add(Args&&... args) {
    return {fields_.emplace_back(std::make_unique<Kind>(std::forward<Args>(args)...)).get()};
  }
  size_t size() const { return fields_.size(); }
  Field* field(size_t number) const { return fields_[number].get(); }

  struct Cost {
    Box home{};
    double least_bytes = 0;       // to make a page, and to keep so many that they are not made over and over
    double bytes = 0;             // the most that its pages may take
    double likely_bytes = 0;      // the same, if nothing is read beyond its home
    double scratch_bytes = 0;     // for each thread that makes a page
    bool is_read_across = false;  // it may not all be kept, and a probe may run down its columns
  };
  // One for each field.
  std::vector<Cost> costs(const Demands& demands) const;
  // Makes the fields ready to be read. `on_made` gets the count of samples in each page, on any thread.
  void settle(const std::vector<Cost>& costs, const std::function<void(size_t)>& on_made);

  // These fields, and all that are made from them.
  std::set<Field*> with_readers(std::set<Field*> fields) const;
  // While nothing is being read.
  static void forget(Field& field) { field.forget_pages(); }

 private:
  FlatImage image_;
  const KernelSet& kernels_;
  std::vector<std::unique_ptr<Field>> fields_;
};

}  // namespace nb
