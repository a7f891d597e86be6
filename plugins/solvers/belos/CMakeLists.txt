runnel_import(belos HEADER BelosTpetraAdapter.hpp SUFFIX trilinos LIBRARIES belostpetra belos kokkostsqr)
runnel_bundled_plugin(LIBRARIES runnel::belos runnel::tpetra)
