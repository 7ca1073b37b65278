# Built by scripts/beds/build.mjs when a bed is first used.
add_library(drm_stand_in MODULE
  drm/amdgpu.cc drm/asahi.cc drm/entry.cc drm/gem.cc drm/i915.cc drm/msm.cc drm/nouveau.cc drm/syncobj.cc)
add_library(cpu_copies MODULE copies/commands.cc copies/entry.cc copies/memory.cc copies/texels.cc)
add_library(kernel_buffers MODULE guest/kernel_buffers.cc)

foreach(bed drm_stand_in cpu_copies kernel_buffers)
  set_target_properties(${bed} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR})
  target_include_directories(${bed} SYSTEM PRIVATE ${VULKAN_HEADERS})
  # Searched last, so that the newer kernel's headers only add to the system's.
  target_compile_options(${bed} PRIVATE -idirafter${BED_HEADERS} -O1)
  target_link_libraries(${bed} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

# One translation unit each: most of the time to compile and to lint them goes into the headers.
set_target_properties(drm_stand_in cpu_copies PROPERTIES UNITY_BUILD ON)
# The loader unloads a driver with its last instance, while Mesa's threads may still be running.
target_link_options(cpu_copies PRIVATE -Wl,-z,nodelete)
configure_file(copies/icd.json ${CMAKE_BINARY_DIR}/cpu_copies.json COPYONLY)

set_target_properties(kernel_buffers PROPERTIES SUFFIX ".node")
target_include_directories(kernel_buffers SYSTEM PRIVATE ${NODE_HEADERS} ${CMAKE_JS_INC})
target_compile_definitions(kernel_buffers PRIVATE NAPI_VERSION=9 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)

add_custom_target(beds DEPENDS drm_stand_in cpu_copies kernel_buffers)
