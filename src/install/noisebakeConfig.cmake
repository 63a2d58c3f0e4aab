# find_package(noisebake) gives the program as noisebake::noisebake, and this function:
#
#   noisebake_add_texture(<target> PRESET <name or file> | EXPR <expression>
#                         OUTPUT <file>... [MAP <map>] [SIZE <size>] [SEED <seed>]
#                         [SET <name=value>...] [OPTIONS <render option>...] [DEPENDS <file>...])
#
# The target is part of ALL. Its files are made again when the preset, what it extends or uses, or an input image changes.
include(${CMAKE_CURRENT_LIST_DIR}/noisebakeTargets.cmake)

cmake_policy(PUSH)
cmake_policy(VERSION 3.22)

function(noisebake_add_texture target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "PRESET;EXPR;MAP;SIZE;SEED" "OUTPUT;SET;OPTIONS;DEPENDS")
  if(arg_UNPARSED_ARGUMENTS OR NOT arg_OUTPUT OR (DEFINED arg_PRESET AND DEFINED arg_EXPR)
     OR NOT (DEFINED arg_PRESET OR DEFINED arg_EXPR))
    message(FATAL_ERROR "noisebake_add_texture(${target}) needs OUTPUT and one of PRESET and EXPR. ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(DEFINED arg_EXPR)
    set(arguments -e "${arg_EXPR}")
  elseif(arg_PRESET MATCHES "[./]")
    cmake_path(ABSOLUTE_PATH arg_PRESET OUTPUT_VARIABLE arguments)
  else()
    set(arguments "${arg_PRESET}")
  endif()
  foreach(option MAP SIZE SEED SET)
    string(TOLOWER "--${option}" flag)
    foreach(value IN LISTS arg_${option})
      list(APPEND arguments "${flag}=${value}")
    endforeach()
  endforeach()
  set(files "")
  foreach(file IN LISTS arg_OUTPUT)
    if(file MATCHES "[{}]")
      message(FATAL_ERROR "noisebake_add_texture(${target}): CMake must know each file, so OUTPUT takes no placeholder")
    endif()
    cmake_path(ABSOLUTE_PATH file BASE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}" NORMALIZE)
    list(APPEND files "${file}")
    list(APPEND arguments -o "${file}")
  endforeach()
  set(depfile "${CMAKE_CURRENT_BINARY_DIR}/${target}.noisebake.d")
  add_custom_command(
    OUTPUT ${files}
    COMMAND noisebake::noisebake render ${arguments} ${arg_OPTIONS} --depfile "${depfile}"
    DEPENDS noisebake::noisebake ${arg_DEPENDS}
    DEPFILE "${depfile}"
    COMMENT "Baking ${target}"
    VERBATIM)
  add_custom_target(${target} ALL DEPENDS ${files})
endfunction()

cmake_policy(POP)
