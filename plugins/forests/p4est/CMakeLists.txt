runnel_import(p4est HEADER p4est.h LIBRARIES p4est sc)
runnel_bundled_plugin(LIBRARIES runnel::p4est MPI::MPI_CXX)
