add_library(layer_recorder MODULE recorder.cc)
target_include_directories(layer_recorder SYSTEM PRIVATE ${VULKAN_HEADERS})
set_target_properties(layer_recorder PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
configure_file(recorder.json recorder.json COPYONLY)

add_executable(offender offender.cc)
target_include_directories(offender SYSTEM PRIVATE ${VULKAN_HEADERS})
target_link_libraries(offender PRIVATE ${CMAKE_DL_LIBS})
