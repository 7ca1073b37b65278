// Stands in for the import library of node.exe in a MinGW build.
//
// An import library names the file to take symbols from, and Electron's executable has another name. node-gyp gets
// round that by delay loading, but the delay-load stubs of binutils 2.40 do not preserve floating-point arguments. So
// each symbol is a jump through a slot, and the slots are filled from the host when the addon is loaded.
#include <windows.h>

#include <initializer_list>

// build.mjs writes host_symbols.inc, a line of SYMBOL(name) for each function of Node-API.
extern "C" {
#define SYMBOL(name)    \
  FARPROC __imp_##name; \
  asm(".text\n.globl " #name "\n" #name ": jmp *__imp_" #name "(%rip)");
#include "host_symbols.inc"
#undef SYMBOL
}

namespace {

// The priority puts this before every other static initialiser.
__attribute__((constructor(101))) void BindToHost() {
  for (HMODULE host : {GetModuleHandleW(nullptr), GetModuleHandleW(L"libnode.dll")}) {
    if (host == nullptr || GetProcAddress(host, "napi_create_function") == nullptr) continue;
#define SYMBOL(name) __imp_##name = GetProcAddress(host, #name);
#include "host_symbols.inc"
#undef SYMBOL
    return;
  }
}

}  // namespace
