# Not a plugin: the linear algebra and the eigenvalue solver that the analyses share.
runnel_import(parpack HEADER parpack.h SUFFIX arpack LIBRARIES parpack arpack)
runnel_shared_code(spectrum runnel::parpack MPI::MPI_CXX Eigen3::Eigen fmt::fmt)
