#include "client/bridges/common/loop.h"

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <list>
#include <thread>

namespace gridlevel::bridge {
namespace {

struct Repeated {
  void Wait() {
    timer.expires_after(absl::ToChronoNanoseconds(period));
    timer.async_wait([this](const boost::system::error_code& cancelled) {
      if (cancelled) return;
      work();
      Wait();
    });
  }

  boost::asio::steady_timer timer;
  absl::Duration period;
  std::function<void()> work;
};

}  // namespace

struct Loop::Impl {
  boost::asio::io_context context{1};
  std::list<Repeated> repeated;
  std::thread thread;
};

Loop::Loop() : impl_(std::make_unique<Impl>()) {}
Loop::~Loop() { Stop(); }

void Loop::Post(std::function<void()> work) { boost::asio::post(impl_->context, std::move(work)); }

void Loop::Every(absl::Duration period, std::function<void()> work) {
  impl_->repeated.push_back({boost::asio::steady_timer(impl_->context), period, std::move(work)});
  impl_->repeated.back().Wait();
}

void Loop::Start() {
  impl_->thread = std::thread([this] {
    const auto keep_running = boost::asio::make_work_guard(impl_->context);
    impl_->context.run();
  });
}

void Loop::Stop() {
  impl_->context.stop();
  if (impl_->thread.joinable()) impl_->thread.join();
}

boost::asio::io_context& Loop::context() { return impl_->context; }

}  // namespace gridlevel::bridge
