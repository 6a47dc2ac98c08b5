// Blocks of memory that grow without being copied, and the account of who holds them.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

namespace ksearch {

class Block {
  public:
    Block() = default;
    Block(Block&& other) noexcept { swap(other); }
    Block& operator=(Block&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Block();

    // Keeps the contents. Throws, leaving the block as it was, if the memory is refused.
    void grow(std::size_t at_least);
    [[nodiscard]] void* data() const { return data_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

  private:
    void swap(Block& other) noexcept;

    void* data_ = nullptr;
    std::size_t bytes_ = 0;
    // The account of the thread that made the block large.
    std::shared_ptr<std::atomic<std::int64_t>> account_;
};

// A thread that works for another joins its account.
struct MemoryAccount {
    MemoryAccount();
    void join() const;

    std::shared_ptr<std::atomic<std::int64_t>> bytes;
};

// The bytes in large blocks of other threads, which this thread's memory limit must not pay for.
std::int64_t bytes_of_other_threads();

}  // namespace ksearch
