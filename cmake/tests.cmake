find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)

# One program for each folder of tests.
file(GLOB test_folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${PROJECT_SOURCE_DIR}/tests tests/*)
foreach(folder ${test_folders})
  file(GLOB sources CONFIGURE_DEPENDS tests/${folder}/*_test.cpp)
  if(sources)
    join_folders(sources)
    add_executable(test_${folder} ${sources})
    target_include_directories(test_${folder} PRIVATE tests)
    target_compile_definitions(test_${folder} PRIVATE FATHOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
    target_link_libraries(test_${folder} PRIVATE fathom_internal GTest::gtest_main
                          $<$<STREQUAL:${folder},cli>:fathom_cli>)
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()

# Tests of the program as users run it.
set(program $<TARGET_FILE:fathom>)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  file(GENERATE OUTPUT emulated/fathom CONTENT "#!/bin/sh\nexec '${emulator}' '${program}' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(program ${PROJECT_BINARY_DIR}/emulated/fathom)
endif()
file(GLOB scripts CONFIGURE_DEPENDS tests/cli/*.bats)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli_${name} COMMAND bats --print-output-on-failure ${script})
  set_tests_properties(cli_${name} PROPERTIES ENVIRONMENT FATHOM=${program})
endforeach()
add_test(NAME manual COMMAND ${PROJECT_SOURCE_DIR}/tests/manual/run ${program})
# The longest start first, so that no core waits for them at the end.
set_tests_properties(kernel manual cli_render cli_program PROPERTIES COST 100)

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmarks/*.cpp)
if(benchmark_sources)
  join_folders(benchmark_sources)
  add_executable(fathom_benchmarks ${benchmark_sources})
  target_compile_definitions(fathom_benchmarks PRIVATE FATHOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(fathom_benchmarks PRIVATE fathom_internal benchmark::benchmark_main)
endif()
