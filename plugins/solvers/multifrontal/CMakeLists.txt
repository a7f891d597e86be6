# Not a plugin: the sparse LU of the direct solver, which multigrid uses on its coarsest level.
runnel_import(camd HEADER camd.h SUFFIX suitesparse LIBRARIES camd)
runnel_import(metis HEADER metis.h LIBRARIES metis)
find_library(BLAS_LIBRARY blas REQUIRED)
runnel_shared_code(multifrontal runnel::camd runnel::metis ${BLAS_LIBRARY})
