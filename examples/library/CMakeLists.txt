# A project of its own, which uses an installed fathom:
#   cmake -S examples/library -B /tmp/seahorse && cmake --build /tmp/seahorse
cmake_minimum_required(VERSION 3.22)
project(seahorse LANGUAGES CXX)

find_package(fathom REQUIRED)
add_executable(seahorse seahorse.cpp)
target_link_libraries(seahorse PRIVATE fathom::core)
