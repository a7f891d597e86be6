# The libraries that the core and the bundled plugins build on.

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Boost 1.81 REQUIRED CONFIG COMPONENTS json)
find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

# Makes the target runnel::NAME from a header and libraries. SUFFIX is the header's folder within
# an include folder, if it has one.
function(runnel_import name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADER;SUFFIX" "LIBRARIES")
  find_path(${name}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${arg_SUFFIX} REQUIRED)
  add_library(runnel::${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(runnel::${name} INTERFACE ${${name}_INCLUDE_DIR})
  foreach(library IN LISTS arg_LIBRARIES)
    find_library(${library}_LIBRARY NAMES trilinos_${library} ${library} REQUIRED)
    target_link_libraries(runnel::${name} INTERFACE ${${library}_LIBRARY})
  endforeach()
endfunction()

# Debian's TrilinosConfig.cmake names libraries that its packages do not install.
runnel_import(tpetra HEADER Tpetra_CrsMatrix.hpp SUFFIX trilinos
              LIBRARIES tpetra tpetraclassic kokkoskernels kokkoscontainers kokkoscore
                        teuchoskokkoscompat teuchoskokkoscomm teuchoscomm teuchosnumerics
                        teuchosparameterlist teuchoscore)
target_link_libraries(runnel::tpetra INTERFACE MPI::MPI_CXX)
runnel_import(muparser HEADER muParser.h LIBRARIES muparser)

