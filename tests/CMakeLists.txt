if(NOISEBAKE_FUZZ)
  # Optimising these two with all the instrumentation takes many minutes.
  set_property(SOURCE ../src/cpu/worley_search_kernels.cpp ../src/filter/occlusion_kernels.cpp DIRECTORY ../src
    APPEND PROPERTY COMPILE_OPTIONS -O0)
  foreach(reader expression preset manifest)
    add_executable(fuzz_${reader} fuzz/${reader}.cpp)
    target_link_libraries(fuzz_${reader} PRIVATE nb_settle -fsanitize=fuzzer)
  endforeach()
  return()
endif()

add_executable(golden tools/golden.cpp)
target_compile_options(golden PRIVATE -O0)
target_link_libraries(golden PRIVATE nb_settle)
if(CMAKE_CROSSCOMPILING)
  return()
endif()

find_package(GTest REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${sources})
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ${NOISEBAKE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(unit_tests PRIVATE -O0)
target_link_libraries(unit_tests PRIVATE nb_settle GTest::gtest_main)
add_test(NAME unit COMMAND unit_tests)

# Stands in for the OpenCL loader, to make a real device misbehave.
add_library(faulty_opencl SHARED tools/faulty_opencl.cpp)
set_target_properties(faulty_opencl PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# The driver's own linker inherits it, and has no sanitizer run-time.
target_compile_options(faulty_opencl PRIVATE -fno-sanitize=all)
target_link_libraries(faulty_opencl PRIVATE ${CMAKE_DL_LIBS} -fno-sanitize=all)

add_executable(opencl_source EXCLUDE_FROM_ALL tools/opencl_source.cpp)
target_compile_options(opencl_source PRIVATE -O0)
target_link_libraries(opencl_source PRIVATE nb_settle)

add_executable(time_blocks EXCLUDE_FROM_ALL bench/time_blocks.cpp)
target_link_libraries(time_blocks PRIVATE nb_blocks)

add_executable(peers EXCLUDE_FROM_ALL bench/peers.cpp)
target_link_libraries(peers PRIVATE noise)
find_package(FastNoise2 QUIET)
if(FastNoise2_FOUND)
  target_compile_definitions(peers PRIVATE HAVE_FASTNOISE2)
  target_link_libraries(peers PRIVATE FastNoise2::FastNoise)
endif()
