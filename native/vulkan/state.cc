#include "vulkan/state.h"

#include "exit.h"

namespace vkmem {

State::State(Napi::ArrayBuffer chain, Napi::Float64Array results, Napi::Function make_error, HandleTable& handles)
    : env(chain.Env()),
      handles(handles),
      allocate_info(static_cast<VkMemoryAllocateInfo*>(chain.Data())),
      results(results.Data()),
      chain_(Napi::Persistent(chain)),
      results_(Napi::Persistent(results)),
      make_error_(Napi::Persistent(make_error)),
      exit_hook_(BeforeExitHandlers([this] { CloseAtExit(); })) {}

State& State::Create(Napi::ArrayBuffer chain, Napi::Float64Array results, Napi::Function make_error,
                     HandleTable& handles) {
  auto* state = new State(chain, results, make_error, handles);
  napi_add_env_cleanup_hook(state->env, End, state);
  return *state;
}

void State::EndBeforeEarlierHooks() {
  napi_remove_env_cleanup_hook(env, End, this);
  napi_add_env_cleanup_hook(env, End, this);
}

void State::End(void* state) {
  const std::unique_ptr<State> self(static_cast<State*>(state));
  for (const auto& device : self->All<Device>().TakeIf([](auto&) { return true; })) self->CloseChildren(*device);
}

// process.exit() and an uncaught exception skip the cleanup hooks, and NVIDIA's driver crashes in its own threads if it
// is unloaded with a device alive (ggml-org/llama.cpp 10528). An adopted device's owner may have destroyed it by now.
void State::CloseAtExit() {
  for (const auto& view : All<View>().TakeIf([](auto& each) { return each.device().owned(); })) view->Release();
  for (const auto& device : All<Device>().TakeIf([](auto& each) { return each.owned(); })) CloseChildren(*device);
  All<Instance>().TakeIf([](auto&) { return true; });
}

void State::CloseDevice(uint32_t id) { CloseChildren(*All<Device>().Take(id)); }

void State::CloseChildren(Device& device) {
  const auto is_child = [&](const auto& child) { return &child.device() == &device; };
  for (const auto& slot : All<CommandSlot>().TakeIf(is_child)) slot->Close();
  for (const auto& view : All<View>().TakeIf(is_child)) view->Close();
  // All are stopped before the first is joined, so that their threads end side by side.
  const auto waits = All<SemaphoreWait>().TakeIf(is_child);
  for (const auto& wait : waits) wait->Stop();
  for (const auto& wait : waits) SemaphoreWait::Join(wait);
  All<Semaphore>().TakeIf(is_child);
  All<Resource>().TakeIf(is_child);
  All<Memory>().TakeIf(is_child);
  device.LetGo();
}

HandleValue State::OwnExported(NativeHandle handle) {
  const HandleValue value = handles.AddFromDriver(handle);
  if (value < 0) throw Failure(Failure::Source::kSystem, "use the handle that the driver exported", value);
  return value;
}

void State::RethrowInJavaScript() const {
  try {
    try {
      throw;
    } catch (const Failure& failure) {
      throw ToError(failure);
    } catch (const Napi::Error&) {
      throw;
    } catch (const std::exception& error) {
      throw ToError({Failure::Source::kException, error.what(), 0});
    } catch (...) {
      throw ToError({Failure::Source::kException, "The driver threw an exception", 0});
    }
  } catch (const Napi::Error& error) {
    error.ThrowAsJavaScriptException();
  }
}

Napi::Error State::ToError(const Failure& failure) const {
  return {env, make_error_.Call({Napi::Number::New(env, static_cast<int>(failure.source)),
                                 Napi::String::New(env, failure.call), Napi::Number::New(env, failure.code)})};
}

}  // namespace vkmem
