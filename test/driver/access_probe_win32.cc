// Sets and reads access lists, which Node cannot.
//   access_probe shut    denies everyone access to this process, prints a line, and waits for its input to end
//   access_probe PIPE    prints the owner and access list of a named pipe
#include <windows.h>

#include <aclapi.h>
#include <sddl.h>

#include <cstdio>
#include <cstring>

namespace {

bool Shut() {
  PSECURITY_DESCRIPTOR nobody = nullptr;
  if (!ConvertStringSecurityDescriptorToSecurityDescriptorA("D:P(D;;GA;;;WD)", SDDL_REVISION_1, &nobody, nullptr) ||
      !SetKernelObjectSecurity(GetCurrentProcess(), DACL_SECURITY_INFORMATION, nobody)) {
    return false;
  }
  std::puts("shut");
  std::fflush(stdout);
  return std::getchar() == EOF;
}

bool Show(const char* path) {
  constexpr SECURITY_INFORMATION kParts = OWNER_SECURITY_INFORMATION | DACL_SECURITY_INFORMATION;
  HANDLE pipe = CreateFileA(path, GENERIC_READ, 0, nullptr, OPEN_EXISTING, 0, nullptr);
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  char* text = nullptr;
  return GetSecurityInfo(pipe, SE_KERNEL_OBJECT, kParts, nullptr, nullptr, nullptr, nullptr, &descriptor) == 0 &&
         ConvertSecurityDescriptorToStringSecurityDescriptorA(descriptor, SDDL_REVISION_1, kParts, &text, nullptr) &&
         std::puts(text) >= 0;
}

}  // namespace

int main(int argc, char** argv) {
  return argc == 2 && (std::strcmp(argv[1], "shut") == 0 ? Shut() : Show(argv[1])) ? 0 : 1;
}
