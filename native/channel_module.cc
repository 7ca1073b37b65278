#include "channel_module.h"

#include <algorithm>
#include <unordered_map>

#include "transport.h"

namespace vkmem {
namespace {

using Arguments = const Napi::CallbackInfo&;

// Never reused, so a closed endpoint cannot be taken for a newer one. A negative one is an OsStatus.
using EndpointId = int64_t;

std::span<uint8_t> BufferAt(Arguments info, size_t index) {
  void* data = nullptr;
  size_t size = 0;
  if (napi_get_buffer_info(info.Env(), info[index], &data, &size) != napi_ok) throw Napi::Error::New(info.Env());
  return {static_cast<uint8_t*>(data), size};
}

// The open listeners and connections of one environment. JavaScript names them by id, its first argument: unwrapping
// an object would be a property lookup, four times for each message.
class Endpoints {
 public:
  Endpoints(Napi::Env env, HandleTable& table) : env_(env), table_(table) {}

  EndpointId Listen(Arguments info) {
    Endpoint opened;
    return Add(vkmem::Listen(ReadAddress(info), info[2].As<Napi::Function>(), opened.listener), opened);
  }

  EndpointId Connect(Arguments info) {
    Endpoint opened;
    return Add(vkmem::Connect(ReadAddress(info), info[2].As<Napi::Function>(), opened.connection), opened);
  }

  EndpointId Accept(Arguments info) {
    Endpoint opened;
    return Add(Get(info, &Endpoint::listener).Accept(info[1].As<Napi::Function>(), opened.connection), opened);
  }

  Napi::Object GetPeer(Arguments info) {
    const Peer peer = Get(info, &Endpoint::connection).peer();
    auto result = Napi::Object::New(env_);
    result["pid"] = peer.pid;
    result["uid"] = peer.uid < 0 ? env_.Null() : Napi::Number::New(env_, static_cast<double>(peer.uid));
    return result;
  }

  Napi::Value Watch(Arguments info) {
    const Interest interest{info[1].As<Napi::Boolean>(), info[2].As<Napi::Boolean>(), info[3].As<Napi::Boolean>()};
    if (const Endpoint* endpoint = Find(info)) {
      if (endpoint->listener) endpoint->listener->Watch(interest);
      if (endpoint->connection) endpoint->connection->Watch(interest);
    }
    return {};
  }

  OsStatus Read(Arguments info) {
    std::vector<OsHandle> handles;
    const OsStatus status = Get(info, &Endpoint::connection).Read(BufferAt(info, 1), handles);
    for (uint32_t i = 0; i < handles.size(); ++i) info[2].As<Napi::Array>().Set(i, table_.Add(std::move(handles[i])));
    return status;
  }

  OsStatus Write(Arguments info) {
    const std::span<const uint8_t> bytes = BufferAt(info, 1);
    const size_t size = std::min<size_t>(bytes.size(), info[2].As<Napi::Number>().Uint32Value());
    std::vector<HandleValue> fds;
    if (!info[3].IsUndefined()) {
      const auto values = info[3].As<Napi::Array>();
      for (uint32_t i = 0; i < values.Length(); ++i) fds.push_back(values.Get(i).As<Napi::Number>());
    }
    return Get(info, &Endpoint::connection).Write(bytes.first(size), fds);
  }

  HandleValue Fetch(Arguments info) {
    return table_.Add(Get(info, &Endpoint::connection).Fetch(info[1].As<Napi::Number>()));
  }

  Napi::Value Close(Arguments info) {
    if (Endpoint* endpoint = Find(info)) Remove(endpoint);
    return {};
  }

 private:
  struct Endpoint {
    Endpoints* owner = nullptr;
    EndpointId id = 0;
    // One of the two.
    std::unique_ptr<Listener> listener;
    std::unique_ptr<Connection> connection;
  };

  static Address ReadAddress(Arguments info) { return {info[0].As<Napi::String>(), info[1].As<Napi::Boolean>()}; }

  Endpoint* Find(Arguments info) {
    const auto found = open_.find(info[0].As<Napi::Number>().Int64Value());
    return found == open_.end() ? nullptr : &found->second;
  }

  template <typename Kind>
  Kind& Get(Arguments info, std::unique_ptr<Kind> Endpoint::* kind) {
    const Endpoint* endpoint = Find(info);
    if (endpoint == nullptr || !(endpoint->*kind)) throw Napi::Error::New(env_, "The endpoint is not open");
    return *(endpoint->*kind);
  }

  EndpointId Add(OsStatus status, Endpoint& opened) {
    if (status < 0) return status;
    opened.owner = this;
    opened.id = ++last_id_;
    // Cleanup hooks run in reverse, so this one comes before those of whatever the transport uses to wake JavaScript,
    // and before the handle table closes handles that a peer may still be fetching.
    napi_add_env_cleanup_hook(env_, Remove, &open_.emplace(last_id_, std::move(opened)).first->second);
    return last_id_;
  }

  static void Remove(void* endpoint) {
    Endpoints& owner = *static_cast<Endpoint*>(endpoint)->owner;
    const EndpointId id = static_cast<Endpoint*>(endpoint)->id;
    napi_remove_env_cleanup_hook(owner.env_, Remove, endpoint);
    owner.open_.erase(id);
  }

  Napi::Env env_;
  HandleTable& table_;
  std::unordered_map<EndpointId, Endpoint> open_;
  EndpointId last_id_ = 0;
};

template <auto Method>
Napi::Value Call(Arguments info) {
  return Napi::Value::From(info.Env(), (static_cast<Endpoints*>(info.Data())->*Method)(info));
}

template <auto Method>
void Define(Napi::Object part, const char* name, Endpoints* endpoints) {
  part[name] = Napi::Function::New<Call<Method>>(part.Env(), name, endpoints);
}

Napi::Value GetCurrentUser(Arguments info) { return Napi::String::New(info.Env(), CurrentUser()); }

}  // namespace

Napi::Object InitChannel(Napi::Env env, HandleTable& table) {
  auto* endpoints = new Endpoints(env, table);
  napi_add_env_cleanup_hook(env, [](void* emptied) { delete static_cast<Endpoints*>(emptied); }, endpoints);

  auto part = Napi::Object::New(env);
  Define<&Endpoints::Listen>(part, "listen", endpoints);
  Define<&Endpoints::Connect>(part, "connect", endpoints);
  Define<&Endpoints::Accept>(part, "accept", endpoints);
  Define<&Endpoints::GetPeer>(part, "peer", endpoints);
  Define<&Endpoints::Watch>(part, "watch", endpoints);
  Define<&Endpoints::Read>(part, "read", endpoints);
  Define<&Endpoints::Write>(part, "write", endpoints);
  Define<&Endpoints::Fetch>(part, "fetch", endpoints);
  Define<&Endpoints::Close>(part, "close", endpoints);
  part["currentUser"] = Napi::Function::New<GetCurrentUser>(env);
  return part;
}

}  // namespace vkmem
