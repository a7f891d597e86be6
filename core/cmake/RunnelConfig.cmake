# find_package(Runnel) gives the target Runnel::runnel and the function runnel_add_plugin.
include(${CMAKE_CURRENT_LIST_DIR}/RunnelTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/RunnelPlugin.cmake)
