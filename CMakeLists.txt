cmake_minimum_required(VERSION 3.22)
project(fathom VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Fast deep zoom renderer for the Mandelbrot set and its relatives")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

option(FATHOM_TESTS "Build the tests" ON)
option(FATHOM_WERROR "Treat warnings as errors" OFF)

# Contraction is off so that a result does not depend on how the compiler inlined its arithmetic.
add_compile_options(-Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno
                    $<$<BOOL:${FATHOM_WERROR}>:-Werror>)

find_package(Boost REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenEXR REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(PNG REQUIRED)
find_package(TBB REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(MPFR REQUIRED IMPORTED_TARGET mpfr gmp)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS lib/*.cpp)
add_library(fathom_core STATIC ${core_sources})
add_library(fathom::core ALIAS fathom_core)
target_include_directories(fathom_core PUBLIC include lib)
target_link_libraries(fathom_core PUBLIC Boost::boost fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
                      OpenEXR::OpenEXR PkgConfig::MPFR PNG::PNG TBB::tbb tomlplusplus::tomlplusplus
                      PkgConfig::ISAL ZLIB::ZLIB)
# Lets the compiler vectorise loops that choose between two floats. No result changes.
file(GLOB shade_sources CONFIGURE_DEPENDS lib/shade/*.cpp)
set_source_files_properties(${shade_sources} PROPERTIES COMPILE_OPTIONS -fno-trapping-math)

find_package(CLI11 REQUIRED)
file(GLOB cli_sources CONFIGURE_DEPENDS apps/fathom/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(fathom_cli STATIC ${cli_sources})
target_compile_definitions(fathom_cli PRIVATE FATHOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(fathom_cli PUBLIC fathom::core PRIVATE CLI11::CLI11)
set_source_files_properties(apps/fathom/parser.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(fathom apps/fathom/main.cpp)
target_link_libraries(fathom PRIVATE fathom_cli)

if(FATHOM_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  # One program per folder of tests.
  file(GLOB test_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_SOURCE_DIR}/tests tests/*)
  foreach(folder ${test_folders})
    file(GLOB sources CONFIGURE_DEPENDS tests/${folder}/*_test.cpp)
    if(sources)
      add_executable(test_${folder} ${sources})
      target_include_directories(test_${folder} PRIVATE tests)
      target_link_libraries(test_${folder} PRIVATE fathom::core GTest::gtest_main)
      add_test(NAME ${folder} COMMAND test_${folder})
    endif()
  endforeach()
endif()
