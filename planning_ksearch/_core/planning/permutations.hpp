// Stores products of a few permutations of the operators. Orbit search needs them to restore the real labels of a path.
//
// A product is stored as its two factors, and the same two factors always give the same id. Once a product has been
// applied to as many labels as there are operators, it gets a table of its own. Building that table costs no more than
// has already been spent without it. The ids of products stay valid until forget_products().
#pragma once

#include "base/state_table.hpp"

namespace ksearch {

class Permutations {
  public:
    using Id = std::uint32_t;
    static constexpr Id kIdentity = kMaxId;

    explicit Permutations(std::size_t operators) : operators_(operators) {}

    // Generators are numbered from 0, and come before any product.
    void add_generator(std::span<const Label> images);
    // `inner` is applied first.
    Id product(Id outer, Id inner);
    void apply(Id id, std::span<Label> labels, bool may_tabulate);
    // Replaces each labels[i] by factors[0](factors[1](... factors[i](labels[i]))). It overwrites `factors`.
    void apply_prefixes(std::span<Id> factors, std::span<Label> labels);
    // The images of a label under all products.
    [[nodiscard]] std::vector<Label> orbit(Label label) const;

    // Whether the products take enough memory to be worth forgetting.
    [[nodiscard]] bool is_full() const;
    void forget_products();

  private:
    struct Permutation {
        Id outer;
        Id inner;
        std::uint32_t table;  // where it starts in tables_, or kNone
        std::uint32_t uses;   // the labels it was applied to without one
    };

    void tabulate(Id id);
    std::uint32_t add_table(std::span<const Label> images);

    std::size_t operators_;
    std::uint32_t generators_ = 0;
    Array<Permutation> permutations_;  // the generators, then the products in the order of factors_
    StateTable factors_{1};
    Array<Label> tables_;
};

}  // namespace ksearch
