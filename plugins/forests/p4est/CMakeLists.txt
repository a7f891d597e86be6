runnel_import(p4est HEADER p4est.h LIBRARIES p4est sc)
runnel_bundled_plugin(LIBRARIES runnel::p4est MPI::MPI_CXX)
# The headers of p4est and p8est cannot share a unit.
set_target_properties(p4est PROPERTIES UNITY_BUILD OFF)
