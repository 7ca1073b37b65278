# The scriptable Vulkan driver of the tests. VULKAN_HEADERS is the folder that holds vulkan/vulkan_core.h.
add_library(test_driver_code OBJECT
  chain.cc control.cc device.cc entry.cc format.cc image.cc instance.cc kernel_mapping.cc mapping.cc memory.cc modifier.cc object.cc
  physical_device.cc queue.cc recording.cc resource.cc script.cc semaphores.cc pages_${platform}.cc)
target_include_directories(test_driver_code SYSTEM PUBLIC ${VULKAN_HEADERS} ${NODE_HEADERS})
# One translation unit, not optimised: the build's time matters more than the driver's.
set_target_properties(test_driver_code PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 POSITION_INDEPENDENT_CODE ON)
target_compile_options(test_driver_code PUBLIC $<IF:$<BOOL:${MSVC}>,/Od,-O0>)

add_library(vkmem_test_driver MODULE)
add_executable(misuser misuser.cc)
target_link_libraries(vkmem_test_driver PRIVATE test_driver_code)
target_link_libraries(misuser PRIVATE test_driver_code)
# As an expression, so that Visual Studio adds no folder for the configuration.
set(here "$<1:${CMAKE_CURRENT_BINARY_DIR}>")
set_target_properties(vkmem_test_driver misuser PROPERTIES PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY "${here}" RUNTIME_OUTPUT_DIRECTORY "${here}")
add_dependencies(vkmem_test_driver misuser)

if(WIN32)
  target_compile_definitions(test_driver_code PUBLIC WIN32_LEAN_AND_MEAN NOMINMAX)
  target_link_libraries(test_driver_code PUBLIC ntdll advapi32)
  add_executable(access_probe access_probe_win32.cc)
  set_target_properties(access_probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${here}")
  add_dependencies(vkmem_test_driver access_probe)
  if(MINGW)
    target_compile_options(test_driver_code PRIVATE -Wa,-mbig-obj)
    target_link_options(test_driver_code PUBLIC -static -s)
    target_link_options(access_probe PRIVATE -static -s)
  endif()
else()
  target_link_libraries(test_driver_code PUBLIC ${CMAKE_DL_LIBS})
  target_link_options(vkmem_test_driver PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic)
endif()

file(GENERATE OUTPUT icd.json CONTENT [[{
  "file_format_version": "1.0.0",
  "ICD": { "library_path": "./$<TARGET_FILE_NAME:vkmem_test_driver>", "api_version": "1.3.309" }
}
]])
