find_package(OpenMP REQUIRED)
find_package(ZLIB REQUIRED)
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)
find_path(NLOHMANN_JSON_INCLUDE_DIR nlohmann/json.hpp REQUIRED)
find_path(CLI11_INCLUDE_DIR CLI/App.hpp REQUIRED)
find_path(KISSFFT_INCLUDE_DIR kissfft/kissfft.hh REQUIRED)
find_path(STB_INCLUDE_DIR stb/stb_dxt.h REQUIRED)
find_path(OPENCL_INCLUDE_DIR CL/cl.h)

add_compile_options(-Wall -Wextra -Wconversion)
# GCC 12 sees an overlap that is not there in "literal" + std::string (its bug 105329).
add_compile_options("$<$<CXX_COMPILER_ID:GNU>:-Wno-restrict;-Wno-stringop-overflow>")
set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})

# One library for each folder, from all its sources but those after EXCEPT. They are compiled as one unit, which is
# several times quicker, apart from those after ALONE. Only folders that touch samples repay the highest LEVEL.
function(add_folder name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "LEVEL" "USES;INCLUDES;EXCEPT;ALONE")
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${name}/*.cpp)
  list(REMOVE_ITEM sources "" ${arg_EXCEPT})
  add_library(nb_${name} STATIC ${sources})
  set_target_properties(nb_${name} PROPERTIES UNITY_BUILD ${NOISEBAKE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  set_property(SOURCE ${arg_ALONE} PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
  target_compile_options(nb_${name} PRIVATE $<$<CONFIG:Release>:-O${arg_LEVEL}>)
  target_include_directories(nb_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(nb_${name} SYSTEM PRIVATE ${arg_INCLUDES})
  target_link_libraries(nb_${name} PUBLIC ${arg_USES} OpenMP::OpenMP_CXX)
endfunction()

add_folder(platform LEVEL 1 USES ${CMAKE_DL_LIBS})
# The image module links it too.
set_target_properties(nb_platform PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
add_folder(base LEVEL 2 USES nb_platform)
add_folder(graph LEVEL 2 USES nb_base)
add_folder(noise LEVEL 2 USES nb_graph)
add_folder(codegen LEVEL 1 USES nb_graph)
add_folder(plan LEVEL 2 USES nb_noise)

add_executable(generate_kernels cpu/generate_kernels.cpp)
target_compile_options(generate_kernels PRIVATE -O0)
target_link_libraries(generate_kernels PRIVATE nb_plan nb_codegen)
add_custom_command(
  OUTPUT ${generated}/kernels.stamp
  BYPRODUCTS ${generated}/kernels-inl.h ${generated}/samplers-inl.h ${generated}/gabor-inl.h
  COMMAND generate_kernels ${generated}/kernels.new ${generated}/samplers.new ${generated}/gabor.new
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${generated}/kernels.new ${generated}/kernels-inl.h
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${generated}/samplers.new ${generated}/samplers-inl.h
  COMMAND ${CMAKE_COMMAND} -E copy_if_different ${generated}/gabor.new ${generated}/gabor-inl.h
  COMMAND ${CMAKE_COMMAND} -E touch ${generated}/kernels.stamp
  DEPENDS generate_kernels)
file(GLOB cpu_kernels CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cpu/*kernels.cpp)
add_folder(cpu LEVEL 3 USES nb_plan INCLUDES ${HIGHWAY_INCLUDE_DIR} ${CMAKE_CURRENT_BINARY_DIR}
  EXCEPT cpu/generate_kernels.cpp ALONE ${cpu_kernels} cpu/chain_x86.cpp)
set_property(SOURCE cpu/chain_x86.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h REQUIRED)
  target_include_directories(nb_cpu SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
endif()
target_sources(nb_cpu PRIVATE ${generated}/kernels.stamp)
# These are long chains of operations, side by side. On x86, GCC interleaves such chains only when asked.
set_property(SOURCE cpu/sampler_kernels.cpp cpu/gabor_kernels.cpp APPEND PROPERTY COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
# The checking builds are otherwise unoptimised, but an optimiser is what might change the kernels' bits.
target_compile_options(nb_cpu PRIVATE $<$<CONFIG:None>:-O1>)
# SSE has no fused multiply-add, and SVE no fixed lane count: both fall to the next target.
# Highway's debug checks would need its library.
set(highway_definitions HWY_COMPILE_ALL_ATTAINABLE HWY_IS_DEBUG_BUILD=0
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
target_compile_definitions(nb_cpu PRIVATE ${highway_definitions})

file(GLOB filter_kernels CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} filter/*_kernels.cpp)
add_folder(filter LEVEL 3 USES nb_cpu INCLUDES ${HIGHWAY_INCLUDE_DIR} ALONE ${filter_kernels})
target_compile_options(nb_filter PRIVATE $<$<CONFIG:None>:-O1>)
target_compile_definitions(nb_filter PRIVATE ${highway_definitions})

add_folder(blocks LEVEL 3 USES nb_base INCLUDES ${STB_INCLUDE_DIR} ${HIGHWAY_INCLUDE_DIR} ALONE blocks/bc7_kernels.cpp)
target_compile_options(nb_blocks PRIVATE $<$<CONFIG:None>:-O1>)
# It picks its own instruction set, and has no copy for AVX-512.
string(REPLACE "HWY_SSE4" "HWY_SSE4|HWY_AVX3|HWY_AVX3_DL" blocks_definitions "${highway_definitions}")
# Its portable copy has one lane: with emulated vectors, a sanitizer takes four times as long to compile it.
target_compile_definitions(nb_blocks PRIVATE ${blocks_definitions} HWY_BROKEN_EMU128=1)

add_folder(image LEVEL 3 USES nb_blocks ZLIB::ZLIB)
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/noisebake)
target_compile_definitions(nb_image PRIVATE ZLIB_CONST NOISEBAKE_MODULE_FOLDER="${module_folder}")

add_folder(lang LEVEL 1 USES nb_plan nb_image)

if(NOISEBAKE_OPENCL AND OPENCL_INCLUDE_DIR)
  add_folder(gpu LEVEL 1 USES nb_plan nb_codegen nb_image INCLUDES ${OPENCL_INCLUDE_DIR} EXCEPT gpu/no_opencl.cpp)
else()
  add_folder(gpu LEVEL 1 USES nb_plan nb_codegen nb_image
    EXCEPT gpu/opencl_api.cpp gpu/opencl_backend.cpp gpu/opencl_devices.cpp gpu/opencl_program.cpp
      gpu/field_runner.cpp gpu/plan_launcher.cpp gpu/session.cpp)
endif()

file(GLOB presets CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/presets/*.json)
add_custom_command(
  OUTPUT ${generated}/presets.cpp
  COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/presets -DOUTPUT=${generated}/presets.cpp
    -P ${CMAKE_CURRENT_SOURCE_DIR}/preset/embed_presets.cmake
  DEPENDS ${presets} preset/embed_presets.cmake)
add_folder(mesh LEVEL 2 USES nb_image INCLUDES ${NLOHMANN_JSON_INCLUDE_DIR} ALONE mesh/gltf_file.cpp)
set_property(SOURCE mesh/gltf_file.cpp PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
add_folder(domain LEVEL 1 USES nb_plan nb_mesh)
add_folder(engine LEVEL 3 USES nb_domain nb_filter nb_gpu)
add_folder(preset LEVEL 1 USES nb_lang nb_domain INCLUDES ${NLOHMANN_JSON_INCLUDE_DIR} ALONE ${generated}/presets.cpp)
target_sources(nb_preset PRIVATE ${generated}/presets.cpp)

add_folder(material LEVEL 1 USES nb_preset nb_engine)
add_folder(output LEVEL 1 USES nb_preset nb_engine)
add_folder(render LEVEL 1 USES nb_material nb_output)
add_folder(settle LEVEL 1 USES nb_render)
add_folder(export LEVEL 1 USES nb_render)
add_folder(bake LEVEL 1 USES nb_settle)
add_folder(terminal LEVEL 2 USES nb_image)
add_folder(analysis LEVEL 2 USES nb_image INCLUDES ${KISSFFT_INCLUDE_DIR})
add_folder(cli LEVEL 1 USES nb_bake nb_export nb_terminal nb_analysis INCLUDES ${CLI11_INCLUDE_DIR}
  EXCEPT cli/main.cpp ALONE cli/command_line.cpp)

add_executable(noisebake cli/main.cpp)
target_compile_options(noisebake PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(noisebake PRIVATE nb_cli)

# A shared library that the program opens when a job needs it. An OPTIONAL one is built by `all` or by its own name,
# but not with the program.
function(add_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "OPTIONAL" "" "SOURCES;USES")
  add_library(noisebake-${name} MODULE ${arg_SOURCES})
  set_target_properties(noisebake-${name} PROPERTIES
    PREFIX "" CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    UNITY_BUILD ${NOISEBAKE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(noisebake-${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_include_directories(noisebake-${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(noisebake-${name} PRIVATE ${arg_USES} nb_platform)
  if(arg_OPTIONAL)
    set(if_built OPTIONAL)
  else()
    add_dependencies(noisebake noisebake-${name})
  endif()
  install(TARGETS noisebake-${name} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/noisebake ${if_built})
endfunction()

if(NOISEBAKE_GLTF_MODULE)
  find_library(TINYGLTF_LIBRARY tinygltf REQUIRED)
  add_module(gltf SOURCES module/gltf_module.cpp USES ${TINYGLTF_LIBRARY})
endif()

if(NOISEBAKE_MESH_MODULE)
  find_library(ASSIMP_LIBRARY assimp REQUIRED)
  add_module(mesh SOURCES module/mesh_module.cpp USES ${ASSIMP_LIBRARY})
  target_include_directories(noisebake-mesh SYSTEM PRIVATE ${ASSIMP_INCLUDE_DIR})
endif()

if(NOISEBAKE_EXR_MODULE)
  # Debian's Imath names a Python library that need not be installed, and says so at length.
  set(CMAKE_MESSAGE_LOG_LEVEL WARNING)
  find_package(OpenEXR 3.1 CONFIG REQUIRED)
  unset(CMAKE_MESSAGE_LOG_LEVEL)
  add_module(exr SOURCES module/exr_module.cpp USES OpenEXR::OpenEXR OpenEXR::OpenEXRCore)
endif()

if(NOISEBAKE_ASTC_MODULE)
  find_package(astcenc CONFIG REQUIRED)
  add_module(astc SOURCES module/astc_module.cpp USES astcenc::astcenc)
endif()

if(NOISEBAKE_TIFF_MODULE)
  find_package(TIFF REQUIRED)
  add_module(tiff SOURCES module/tiff_module.cpp USES TIFF::TIFF)
endif()

if(NOISEBAKE_VDB_MODULE)
  find_path(OPENVDB_INCLUDE_DIR openvdb/openvdb.h)
  find_library(OPENVDB_LIBRARY openvdb)
  find_library(TBB_LIBRARY tbb)
  find_library(IMATH_LIBRARY NAMES Imath Imath-3_1)
  if(OPENVDB_INCLUDE_DIR AND OPENVDB_LIBRARY AND TBB_LIBRARY AND IMATH_LIBRARY)
    add_module(vdb OPTIONAL SOURCES module/vdb_module.cpp USES ${OPENVDB_LIBRARY} ${TBB_LIBRARY} ${IMATH_LIBRARY})
    target_include_directories(noisebake-vdb SYSTEM PRIVATE ${OPENVDB_INCLUDE_DIR})
  else()
    message(STATUS "OpenVDB was not found, so .vdb cannot be written")
  endif()
endif()

if(NOISEBAKE_IMAGE_MODULE)
  find_path(OPENIMAGEIO_INCLUDE_DIR OpenImageIO/imageio.h REQUIRED)
  find_library(OPENIMAGEIO_LIBRARY OpenImageIO REQUIRED)
  find_library(OPENIMAGEIO_UTIL_LIBRARY OpenImageIO_Util REQUIRED)
  find_package(TIFF REQUIRED)
  find_path(WEBP_INCLUDE_DIR webp/encode.h REQUIRED)
  find_library(WEBP_LIBRARY webp REQUIRED)
  find_path(OPENJPEG_INCLUDE_DIR openjpeg.h PATH_SUFFIXES openjpeg-2.5 openjpeg-2.4 REQUIRED)
  find_library(OPENJPEG_LIBRARY openjp2 REQUIRED)
  file(GLOB module_sources CONFIGURE_DEPENDS module/*.cpp)
  list(FILTER module_sources EXCLUDE REGEX "_module\\.cpp$")
  add_module(image SOURCES ${module_sources}
    USES ${OPENIMAGEIO_LIBRARY} ${OPENIMAGEIO_UTIL_LIBRARY} TIFF::TIFF ${WEBP_LIBRARY} ${OPENJPEG_LIBRARY})
  target_include_directories(noisebake-image SYSTEM PRIVATE
    ${OPENIMAGEIO_INCLUDE_DIR} ${WEBP_INCLUDE_DIR} ${OPENJPEG_INCLUDE_DIR})
endif()

# The tests of the formats are driven by the program's own table, so they need this whenever they need the program.
if(NOISEBAKE_TESTS)
  add_executable(list_formats ${PROJECT_SOURCE_DIR}/tests/tools/list_formats.cpp)
  set_target_properties(list_formats PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_compile_options(list_formats PRIVATE -O0)
  target_link_libraries(list_formats PRIVATE nb_image)
  add_dependencies(noisebake list_formats)
endif()

include(install/install.cmake)
