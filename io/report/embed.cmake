# Joins the files of page/ into one page, and compiles that into betti_io.
function(betti_embed_report)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/page)
  set(parts format model raster camera overlay viewer controls page)
  list(TRANSFORM parts REPLACE ".+" "${folder}/\\0.js")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
               ${folder}/page.html ${folder}/style.css ${parts})

  set(script "")
  foreach(part IN LISTS parts)
    file(READ ${part} text)
    string(APPEND script "${text}")
  endforeach()
  file(READ ${folder}/style.css style)
  file(READ ${folder}/page.html page)
  string(REPLACE "{{style}}" "${style}" page "${page}")
  string(REPLACE "{{script}}" "${script}" page "${page}")

  set(source ${CMAKE_CURRENT_BINARY_DIR}/report_template.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>

namespace betti::io {
std::string_view report_template() { return R"page(@page@)page"; }
}
]])
  target_sources(betti_io PRIVATE ${source})
endfunction()

betti_embed_report()
