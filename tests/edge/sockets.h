// Plain TCP on loopback, for clients and links that behave as no library would.

#ifndef GRIDLEVEL_TESTS_EDGE_SOCKETS_H_
#define GRIDLEVEL_TESTS_EDGE_SOCKETS_H_

#include <atomic>
#include <string>
#include <thread>

namespace gridlevel::testing {

class Socket {
 public:
  // Only the port of `address` counts: the host is always 127.0.0.1.
  static Socket To(const std::string& address);
  static Socket Listening();

  explicit Socket(int descriptor) : descriptor_(descriptor) {}
  Socket(Socket&& other) noexcept;
  ~Socket();

  int descriptor() const { return descriptor_; }
  std::string address() const;

  // Errors are ignored, since a server may hang up whenever it likes.
  void Send(const std::string& bytes) const;
  // Empty at the end, or after a long silence.
  std::string Receive() const;
  std::string ReceiveAll() const;

 private:
  int descriptor_;
};

// Passes bytes on until it is cut. Then it drops them, and closes nothing.
class Link {
 public:
  ~Link();

  std::string address() const { return listening_.address(); }
  void LeadTo(const std::string& target);
  void Cut() { cut_ = true; }

 private:
  void Run(const std::string& target);

  const Socket listening_ = Socket::Listening();
  std::atomic<bool> cut_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_EDGE_SOCKETS_H_
