#include "base/memory.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

#include "base/budget.hpp"

#if defined(__linux__) && !defined(KSEARCH_CHECKED)
#define KSEARCH_MAPPED_BLOCKS
#include <sys/mman.h>
#endif

namespace ksearch {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20U;
constexpr std::size_t kSmallestCharged = std::size_t{64} << 10U;
std::atomic<std::int64_t> all_accounts{0};

void* reallocate(void* data, std::size_t bytes) {
    void* grown = std::realloc(data, bytes);
    if (grown == nullptr) throw std::bad_alloc();
    return grown;
}

#ifdef KSEARCH_MAPPED_BLOCKS
// Searches touch their tables at random, so huge pages save most TLB misses. They need an aligned address.
void* grow_large(void* data, std::size_t old_bytes, std::size_t bytes) {
    void* raw = mmap(nullptr, bytes + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (raw == MAP_FAILED) throw std::bad_alloc();
    const std::size_t lead = -reinterpret_cast<std::uintptr_t>(raw) % kHugePage;
    char* aligned = static_cast<char*>(raw) + lead;
    if (lead > 0) munmap(raw, lead);
    munmap(aligned + bytes, kHugePage - lead);
    madvise(aligned, bytes, MADV_HUGEPAGE);
    if (old_bytes < kHugePage) {
        if (old_bytes > 0) std::memcpy(aligned, data, old_bytes);
        std::free(data);
    } else if (mremap(data, old_bytes, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, aligned) == MAP_FAILED) {
        munmap(aligned, bytes);
        throw std::bad_alloc();
    }
    return aligned;
}

void free_large(void* data, std::size_t bytes) { munmap(data, bytes); }
#else
void* grow_large(void* data, std::size_t /*old_bytes*/, std::size_t bytes) { return reallocate(data, bytes); }

void free_large(void* data, std::size_t /*bytes*/) { std::free(data); }
#endif

}  // namespace

void MemoryAccount::add(std::int64_t bytes) const {
    *bytes_ += bytes;
    all_accounts += bytes;
}

std::int64_t MemoryAccount::bytes_of_others() const { return all_accounts - *bytes_; }

Block::~Block() {
    if (bytes_ < kHugePage) {
        std::free(data_);
    } else {
        free_large(data_, bytes_);
    }
    if (account_) account_->add(-static_cast<std::int64_t>(bytes_));
}

void Block::grow(std::size_t at_least) {
    std::size_t bytes = std::max({at_least, bytes_ < kHugePage ? 2 * bytes_ : bytes_ + bytes_ / 8, std::size_t{64}});
    if (bytes < kHugePage) {
        data_ = reallocate(data_, bytes);
    } else {
        bytes = (bytes + kHugePage - 1) / kHugePage * kHugePage;
        announce_allocation(bytes - bytes_);
        data_ = grow_large(data_, bytes_, bytes);
    }
    if (bytes >= kSmallestCharged) {
        if (account_) account_->add(-static_cast<std::int64_t>(bytes_));
        if (const MemoryAccount* current = current_account()) account_ = *current;
        if (account_) account_->add(static_cast<std::int64_t>(bytes));
    }
    bytes_ = bytes;
}

void Block::swap(Block& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    std::swap(account_, other.account_);
}

}  // namespace ksearch
