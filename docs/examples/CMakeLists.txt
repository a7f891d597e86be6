cmake_minimum_required(VERSION 3.22)
project(examples LANGUAGES CXX)
find_package(Runnel REQUIRED)

foreach(name buoyancy two_walls ndf)
  runnel_add_plugin(${name} ${name}.cpp)
endforeach()

add_executable(run_case run_case.cpp)
target_link_libraries(run_case PRIVATE Runnel::runnel)
