runnel_import(muelu HEADER MueLu_Hierarchy.hpp SUFFIX trilinos
              LIBRARIES muelu xpetra-sup xpetra ifpack2 tpetraext)
runnel_bundled_plugin(LIBRARIES runnel::muelu runnel::tpetra Eigen3::Eigen)
# MueLu's headers are not valid C++20. All the work is in its library, so they need no optimising.
set_source_files_properties(multigrid.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-O0"
                                                     SKIP_PRECOMPILE_HEADERS ON)
