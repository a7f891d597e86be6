# runnel_embed(TARGET FILES...) compiles each file in, as a std::string_view named after it:
# page.css becomes runnel::page_css.
function(runnel_embed target)
  set(code "#include <string_view>\nnamespace runnel {\nusing namespace std::string_view_literals;\n")
  foreach(file IN LISTS ARGN)
    get_filename_component(name ${file} NAME)
    string(MAKE_C_IDENTIFIER ${name} name)
    file(READ ${file} text)
    string(APPEND code "extern const std::string_view ${name} = R\"embedded(${text})embedded\"sv;\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  # By way of a copy, so that an unchanged text is not compiled again.
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${target}_embedded.cpp)
  file(WRITE ${source}.new "${code}}\n")
  file(COPY_FILE ${source}.new ${source} ONLY_IF_DIFFERENT)
  target_sources(${target} PRIVATE ${source})
endfunction()
