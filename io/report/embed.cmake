# Joins files of page/ into one page, and compiles that into betti_io as NAME_template().
function(betti_embed_page name)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/page)
  set(parts format document model colours raster camera glyphs overlay viewer pointer controls
            ${ARGN})
  list(TRANSFORM parts REPLACE ".+" "${folder}/\\0.js")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
               ${folder}/frame.html ${folder}/${name}.html ${folder}/view.html ${folder}/style.css
               ${parts})

  set(script "")
  foreach(part IN LISTS parts)
    file(READ ${part} text)
    string(APPEND script "${text}")
  endforeach()
  file(READ ${folder}/style.css style)
  file(READ ${folder}/${name}.html body)
  file(READ ${folder}/view.html view)
  file(READ ${folder}/frame.html page)
  foreach(piece style body view script)
    string(REPLACE "{{${piece}}}" "${${piece}}" page "${page}")
  endforeach()

  set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}_template.cpp)
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include <string_view>

namespace betti::io {
std::string_view @name@_template() { return R"page(@page@)page"; }
}
]])
  target_sources(betti_io PRIVATE ${source})
endfunction()

betti_embed_page(report fields markers tables checks features basis report)
betti_embed_page(picker picker)
