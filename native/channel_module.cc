#include "channel_module.h"

#include <algorithm>

#include "transport.h"

namespace vkmem {
namespace {

using Arguments = const Napi::CallbackInfo&;

// The bytes of the Buffer at `index`.
std::span<uint8_t> BytesAt(Arguments info, size_t index) {
  void* data = nullptr;
  size_t size = 0;
  if (napi_get_buffer_info(info.Env(), info[index], &data, &size) != napi_ok) throw Napi::Error::New(info.Env());
  return {static_cast<uint8_t*>(data), size};
}

// A listener or a connection, or neither before it is opened and after it is closed. JavaScript holds it as an
// External and passes it first: unwrapping an ObjectWrap is a property lookup, four times for each message.
class Endpoint {
 public:
  Endpoint(Napi::Env env, HandleTable& table) : env_(env), table_(table) {}
  Endpoint(const Endpoint&) = delete;
  Endpoint& operator=(const Endpoint&) = delete;
  ~Endpoint() { Reset(); }

  static Endpoint& From(Napi::Value value) { return *value.As<Napi::External<Endpoint>>().Data(); }

  OsStatus Listen(Arguments info) {
    return Opened(vkmem::Listen(ReadAddress(info), info[3].As<Napi::Function>(), listener_));
  }

  OsStatus Connect(Arguments info) {
    return Opened(vkmem::Connect(ReadAddress(info), info[3].As<Napi::Function>(), connection_));
  }

  OsStatus AcceptFrom(Arguments info) {
    return Opened(Open(From(info[1]).listener_).Accept(info[2].As<Napi::Function>(), connection_));
  }

  Napi::Object GetPeer(Arguments /*info*/) {
    const Peer peer = Open(connection_).peer();
    auto result = Napi::Object::New(env_);
    result["pid"] = peer.pid;
    result["uid"] = peer.uid < 0 ? env_.Null() : Napi::Number::New(env_, static_cast<double>(peer.uid));
    return result;
  }

  Napi::Value Watch(Arguments info) {
    const Interest interest{info[1].As<Napi::Boolean>(), info[2].As<Napi::Boolean>(), info[3].As<Napi::Boolean>()};
    if (listener_) listener_->Watch(interest);
    if (connection_) connection_->Watch(interest);
    return {};
  }

  OsStatus Read(Arguments info) {
    std::vector<OsHandle> handles;
    const OsStatus status = Open(connection_).Read(BytesAt(info, 1), handles);
    for (uint32_t i = 0; i < handles.size(); ++i) info[2].As<Napi::Array>().Set(i, table_.Add(std::move(handles[i])));
    return status;
  }

  OsStatus Write(Arguments info) {
    const std::span<const uint8_t> bytes = BytesAt(info, 1);
    const size_t size = std::min<size_t>(bytes.size(), info[2].As<Napi::Number>().Uint32Value());
    std::vector<HandleValue> fds;
    if (!info[3].IsUndefined()) {
      const auto values = info[3].As<Napi::Array>();
      for (uint32_t i = 0; i < values.Length(); ++i) fds.push_back(values.Get(i).As<Napi::Number>());
    }
    return Open(connection_).Write(bytes.first(size), fds);
  }

  HandleValue Fetch(Arguments info) { return table_.Add(Open(connection_).Fetch(info[1].As<Napi::Number>())); }

  Napi::Value Close(Arguments /*info*/) {
    Reset();
    return {};
  }

 private:
  static Address ReadAddress(Arguments info) { return {info[1].As<Napi::String>(), info[2].As<Napi::Boolean>()}; }

  template <typename T>
  T& Open(const std::unique_ptr<T>& transport) {
    if (!transport) throw Napi::Error::New(env_, "The endpoint is not open");
    return *transport;
  }

  // Cleanup hooks run in reverse, so this one comes before those of whatever the transport uses to wake JavaScript,
  // and before the handle table closes handles that a peer may still be fetching.
  OsStatus Opened(OsStatus status) {
    if (status >= 0) napi_add_env_cleanup_hook(env_, OnCleanup, this);
    return status;
  }

  static void OnCleanup(void* endpoint) { static_cast<Endpoint*>(endpoint)->Reset(); }

  void Reset() {
    if (listener_ || connection_) napi_remove_env_cleanup_hook(env_, OnCleanup, this);
    listener_.reset();
    connection_.reset();
  }

  Napi::Env env_;
  HandleTable& table_;
  std::unique_ptr<Listener> listener_;
  std::unique_ptr<Connection> connection_;
};

Napi::Value Create(Arguments info) {
  auto endpoint = std::make_unique<Endpoint>(info.Env(), *static_cast<HandleTable*>(info.Data()));
  const auto finalize = [](Napi::Env /*env*/, Endpoint* unreachable) { delete unreachable; };
  return Napi::External<Endpoint>::New(info.Env(), endpoint.release(), finalize);
}

template <auto Method>
Napi::Value Call(Arguments info) {
  return Napi::Value::From(info.Env(), (Endpoint::From(info[0]).*Method)(info));
}

Napi::Value GetCurrentUser(Arguments info) { return Napi::String::New(info.Env(), CurrentUser()); }

}  // namespace

Napi::Object InitChannel(Napi::Env env, HandleTable& table) {
  auto part = Napi::Object::New(env);
  part["create"] = Napi::Function::New<Create>(env, "create", &table);
  part["listen"] = Napi::Function::New<Call<&Endpoint::Listen>>(env);
  part["connect"] = Napi::Function::New<Call<&Endpoint::Connect>>(env);
  part["acceptFrom"] = Napi::Function::New<Call<&Endpoint::AcceptFrom>>(env);
  part["peer"] = Napi::Function::New<Call<&Endpoint::GetPeer>>(env);
  part["watch"] = Napi::Function::New<Call<&Endpoint::Watch>>(env);
  part["read"] = Napi::Function::New<Call<&Endpoint::Read>>(env);
  part["write"] = Napi::Function::New<Call<&Endpoint::Write>>(env);
  part["fetch"] = Napi::Function::New<Call<&Endpoint::Fetch>>(env);
  part["close"] = Napi::Function::New<Call<&Endpoint::Close>>(env);
  part["currentUser"] = Napi::Function::New<GetCurrentUser>(env);
  return part;
}

}  // namespace vkmem
