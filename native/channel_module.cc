#include "channel_module.h"

#include "transport.h"

namespace vkmem {
namespace {

// A listener or a connection, or neither before it is opened and after it is closed.
class Endpoint : public Napi::ObjectWrap<Endpoint> {
 public:
  static Napi::Function Define(Napi::Env env, HandleTable& table) {
    return DefineClass(env, "Endpoint",
                       {
                           InstanceMethod<&Endpoint::Listen>("listen"),
                           InstanceMethod<&Endpoint::Connect>("connect"),
                           InstanceMethod<&Endpoint::AcceptFrom>("acceptFrom"),
                           InstanceMethod<&Endpoint::GetPeer>("peer"),
                           InstanceMethod<&Endpoint::Watch>("watch"),
                           InstanceMethod<&Endpoint::Read>("read"),
                           InstanceMethod<&Endpoint::Write>("write"),
                           InstanceMethod<&Endpoint::Fetch>("fetch"),
                           InstanceMethod<&Endpoint::Close>("close"),
                       },
                       &table);
  }

  explicit Endpoint(const Napi::CallbackInfo& info)
      : ObjectWrap(info), table_(*static_cast<HandleTable*>(info.Data())) {}
  Endpoint(const Endpoint&) = delete;
  Endpoint& operator=(const Endpoint&) = delete;
  ~Endpoint() override { Reset(); }

 private:
  static Address ReadAddress(const Napi::CallbackInfo& info) {
    return {info[0].As<Napi::String>(), info[1].As<Napi::Boolean>()};
  }

  Napi::Value Listen(const Napi::CallbackInfo& info) {
    return Opened(vkmem::Listen(ReadAddress(info), info[2].As<Napi::Function>(), listener_));
  }

  Napi::Value Connect(const Napi::CallbackInfo& info) {
    return Opened(vkmem::Connect(ReadAddress(info), info[2].As<Napi::Function>(), connection_));
  }

  Napi::Value AcceptFrom(const Napi::CallbackInfo& info) {
    Listener& listener = Open(Unwrap(info[0].As<Napi::Object>())->listener_);
    return Opened(listener.Accept(info[1].As<Napi::Function>(), connection_));
  }

  Napi::Value GetPeer(const Napi::CallbackInfo& info) {
    const Peer peer = Open(connection_).peer();
    auto result = Napi::Object::New(info.Env());
    result["pid"] = peer.pid;
    result["uid"] = peer.uid < 0 ? info.Env().Null() : Napi::Number::New(info.Env(), static_cast<double>(peer.uid));
    return result;
  }

  void Watch(const Napi::CallbackInfo& info) {
    const Interest interest{info[0].As<Napi::Boolean>(), info[1].As<Napi::Boolean>(), info[2].As<Napi::Boolean>()};
    if (listener_) listener_->Watch(interest);
    if (connection_) connection_->Watch(interest);
  }

  Napi::Value Read(const Napi::CallbackInfo& info) {
    auto bytes = info[0].As<Napi::Uint8Array>();
    std::vector<OsHandle> handles;
    const OsStatus status = Open(connection_).Read({bytes.Data(), bytes.ElementLength()}, handles);
    for (uint32_t i = 0; i < handles.size(); ++i) info[1].As<Napi::Array>().Set(i, table_.Add(std::move(handles[i])));
    return Napi::Number::New(info.Env(), status);
  }

  Napi::Value Write(const Napi::CallbackInfo& info) {
    const auto bytes = info[0].As<Napi::Uint8Array>();
    std::vector<HandleValue> fds;
    if (!info[1].IsUndefined()) {
      const auto values = info[1].As<Napi::Array>();
      for (uint32_t i = 0; i < values.Length(); ++i) fds.push_back(values.Get(i).As<Napi::Number>());
    }
    return Napi::Number::New(info.Env(), Open(connection_).Write({bytes.Data(), bytes.ElementLength()}, fds));
  }

  Napi::Value Fetch(const Napi::CallbackInfo& info) {
    return Napi::Number::New(info.Env(), table_.Add(Open(connection_).Fetch(info[0].As<Napi::Number>())));
  }

  void Close(const Napi::CallbackInfo& /*info*/) { Reset(); }

  template <typename T>
  T& Open(const std::unique_ptr<T>& transport) {
    if (!transport) throw Napi::Error::New(Env(), "The endpoint is not open");
    return *transport;
  }

  // Cleanup hooks run in reverse, so this one comes before those of whatever the transport uses to wake JavaScript,
  // and before the handle table closes handles that a peer may still be fetching.
  Napi::Value Opened(OsStatus status) {
    if (status >= 0) napi_add_env_cleanup_hook(Env(), OnCleanup, this);
    return Napi::Number::New(Env(), status);
  }

  static void OnCleanup(void* endpoint) { static_cast<Endpoint*>(endpoint)->Reset(); }

  void Reset() {
    if (listener_ || connection_) napi_remove_env_cleanup_hook(Env(), OnCleanup, this);
    listener_.reset();
    connection_.reset();
  }

  HandleTable& table_;
  std::unique_ptr<Listener> listener_;
  std::unique_ptr<Connection> connection_;
};

Napi::Value GetCurrentUser(const Napi::CallbackInfo& info) { return Napi::String::New(info.Env(), CurrentUser()); }

}  // namespace

Napi::Object InitChannel(Napi::Env env, HandleTable& table) {
  auto part = Napi::Object::New(env);
  part["Endpoint"] = Endpoint::Define(env, table);
  part["currentUser"] = Napi::Function::New<GetCurrentUser>(env);
  return part;
}

}  // namespace vkmem
