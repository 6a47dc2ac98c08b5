// Blocks of memory that grow without being copied, and the accounts of the requests that hold them.
//
// A request's memory limit is on the growth of the process, less what other requests hold. So a block is charged to the
// request under whose budget it last grew, whichever thread did the work. Tiny blocks are charged to nobody.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace ksearch {

// Copies share one balance.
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
    // It has paid for all of `bytes_`.
    std::optional<MemoryAccount> account_;
};

}  // namespace ksearch
