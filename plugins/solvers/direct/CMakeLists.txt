runnel_import(umfpack HEADER umfpack.h SUFFIX suitesparse LIBRARIES umfpack)
runnel_import(mumps HEADER dmumps_c.h LIBRARIES dmumps mumps_common)
runnel_bundled_plugin(LIBRARIES runnel::umfpack runnel::mumps MPI::MPI_CXX)
