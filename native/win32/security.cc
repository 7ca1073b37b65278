#include "win32/security.h"

#include <aclapi.h>
#include <sddl.h>

#include <array>
#include <string>

#include "transport.h"

namespace vkmem {
namespace {

// Empty on failure.
std::string SidText(PSID sid) {
  char* text = nullptr;
  if (!ConvertSidToStringSidA(sid, &text)) return {};
  const LocalMemory owned(text);
  return text;
}

}  // namespace

std::string CurrentUser() {
  HANDLE opened = nullptr;
  if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &opened)) return {};
  const OsHandle token = Own(opened);
  struct {
    TOKEN_USER user;
    std::array<BYTE, SECURITY_MAX_SID_SIZE> sid;
  } information{};
  DWORD size = 0;
  if (!GetTokenInformation(token.native(), TokenUser, &information, sizeof information, &size)) return {};
  return SidText(information.user.User.Sid);
}

LocalMemory PipeSecurity(bool allow_other_users) {
  // The owner is spelt out because an elevated process would otherwise give its objects to Administrators.
  const std::string user = CurrentUser();
  std::string text = "O:" + user + "D:P(A;;FA;;;" + user + ")";
  static_assert(kClientAccess == 0x12008b);
  if (allow_other_users) text += "(A;;0x12008b;;;AU)";
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  ConvertStringSecurityDescriptorToSecurityDescriptorA(text.c_str(), SDDL_REVISION_1, &descriptor, nullptr);
  return LocalMemory(descriptor);
}

bool OwnedByCurrentUser(HANDLE pipe) {
  PSID owner = nullptr;
  PSECURITY_DESCRIPTOR descriptor = nullptr;
  if (GetSecurityInfo(pipe, SE_KERNEL_OBJECT, OWNER_SECURITY_INFORMATION, &owner, nullptr, nullptr, nullptr,
                      &descriptor) != ERROR_SUCCESS) {
    return false;
  }
  const LocalMemory owned(descriptor);
  const std::string user = CurrentUser();
  return owner != nullptr && !user.empty() && SidText(owner) == user;
}

}  // namespace vkmem
