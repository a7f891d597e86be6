runnel_import(ifpack2 HEADER Ifpack2_AdditiveSchwarz.hpp SUFFIX trilinos LIBRARIES ifpack2)
runnel_bundled_plugin(LIBRARIES runnel::ifpack2 runnel::tpetra)
