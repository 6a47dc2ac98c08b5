// Computes the derived variables of a state, layer by layer, each to its least fixed point.
#pragma once

#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class AxiomEvaluator {
  public:
    AxiomEvaluator(const Task& task, const Layout& layout);

    // Fills in the derived words of `state`.
    void evaluate(Word* state);

  private:
    const Layout& layout_;
    // By rule, in order of layer.
    std::vector<Fact> heads_;
    Lists<Masked> settled_;                 // the part of the body that lower layers decide
    std::vector<std::uint32_t> recursive_;  // how many facts of the body its own layer derives
    std::vector<std::uint32_t> missing_;
    std::vector<std::uint32_t> layer_ends_;
    Lists<std::uint32_t> waiting_;  // by fact: the rules of its layer that read it
    Facts derived_;
};

}  // namespace ksearch
