cmake_minimum_required(VERSION 3.22)
project(Runnel VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Incompressible flow on moving, adaptive meshes")

option(RUNNEL_STRICT "Treat compiler warnings as errors" OFF)
option(RUNNEL_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(RUNNEL_FAST_BUILD "Compile each folder as one unit, with precompiled headers" ON)
option(RUNNEL_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RUNNEL_PYTHON "Build the Python package" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  else()
    # The build type belongs to the project that has fetched this one.
    string(PREPEND CMAKE_CXX_FLAGS "${CMAKE_CXX_FLAGS_RELEASE} ")
  endif()
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib)
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
# Debian also has Open MPI's library in the system's folder, so this one needs no run path.
list(APPEND CMAKE_PLATFORM_IMPLICIT_LINK_DIRECTORIES /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openmpi/lib)

include(core/cmake/Dependencies.cmake)
include(core/cmake/Embed.cmake)
include(core/cmake/FastBuild.cmake)
include(core/cmake/RunnelPlugin.cmake)

add_library(runnel_warnings INTERFACE)
target_compile_options(runnel_warnings INTERFACE -Wall -Wextra -Wconversion -Wno-sign-conversion
                                                 $<$<BOOL:${RUNNEL_STRICT}>:-Werror>)

if(RUNNEL_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

# The runner and the plugins, without the tests.
add_custom_target(product)
add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(apps/runnel)
if(RUNNEL_PYTHON)
  add_subdirectory(apps/python)
endif()
include(core/cmake/Package.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(core/cmake/DebianPackage.cmake)
endif()
if(RUNNEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
