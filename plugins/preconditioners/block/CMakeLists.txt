runnel_import(muelu HEADER MueLu_CreateTpetraPreconditioner.hpp SUFFIX trilinos
              LIBRARIES muelu-adapters muelu-interface muelu xpetra-sup xpetra tpetraext)
runnel_bundled_plugin(LIBRARIES runnel::muelu runnel::tpetra)
# MueLu's headers are not valid C++20. All the work is in its library, so they need no optimising.
set_source_files_properties(multigrid.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-O0")
