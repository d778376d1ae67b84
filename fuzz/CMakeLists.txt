# A project of its own, since it needs clang and instruments every file. fuzz/run builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(fathom_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fno-sanitize-recover=all
                    -fsanitize=fuzzer-no-link,address,undefined)
add_link_options(-fsanitize=fuzzer,address,undefined)

find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS ../lib/text/*.cpp ../lib/look/*.cpp ../lib/location/*.cpp
     ../lib/foreign/*.cpp ../lib/load/text_format.cpp)
add_library(parsers STATIC ${sources} exercise.cpp)
target_include_directories(parsers PUBLIC ../include ../lib)
target_link_libraries(parsers PUBLIC fmt::fmt nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source ${fuzzers})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE parsers)
endforeach()
