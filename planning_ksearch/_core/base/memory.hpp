// Blocks of memory that can grow, and the accounts that record which request holds them. On Linux a large block grows
// by remapping its pages, so it is never copied.
//
// Several requests may run in one process. A request's memory limit applies to the growth of the process, minus what
// the other requests hold. So each block is charged to the request under whose budget it last grew, whichever thread
// did the work, and is refunded when it is freed. Tiny blocks are not charged at all.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace ksearch {

// All copies of an account share one balance.
class MemoryAccount {
  public:
    void add(std::int64_t bytes) const;
    [[nodiscard]] std::int64_t bytes_of_others() const;

  private:
    std::shared_ptr<std::atomic<std::int64_t>> bytes_ = std::make_shared<std::atomic<std::int64_t>>(0);
};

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
    // The account that has been charged for all of `bytes_`, if any.
    std::optional<MemoryAccount> account_;
};

}  // namespace ksearch
