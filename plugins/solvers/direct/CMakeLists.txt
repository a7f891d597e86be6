runnel_import(camd HEADER camd.h SUFFIX suitesparse LIBRARIES camd)
runnel_import(metis HEADER metis.h LIBRARIES metis)
find_library(BLAS_LIBRARY blas REQUIRED)
runnel_bundled_plugin(LIBRARIES runnel::camd runnel::metis ${BLAS_LIBRARY} MPI::MPI_CXX)
