// Finds the operators that are applicable in a state.
//
// It uses a decision tree that reads the packed state directly. An inner node switches on variables, and a leaf holds
// an operator with the rest of its precondition. If a PreconditionTable promises to be faster, judged by the initial
// state, that is used instead. Both give the operators in the same order, so the choice never changes the result of a
// search.
#pragma once

#include "planning/axioms.hpp"
#include "planning/precondition_table.hpp"

namespace ksearch {

class SuccessorGenerator {
  public:
    SuccessorGenerator(const Task& task, const Layout& layout, AxiomEvaluator& axioms);

    // `state` is the one that the axioms have loaded. The result is valid until the next call.
    std::span<const Label> applicable(const Word* state);

  private:
    // An operator whose remaining precondition is cheaper to test than to branch on.
    struct Leaf {
        Masked first;  // never derived
        Label label;
        std::uint32_t rest;  // index into rests_, or kNone
    };
    // If `sparse` is 0, the children are a table indexed by value. Otherwise they are that many sorted values, followed
    // by their nodes.
    struct Switch {
        Field field;
        std::uint32_t children;
        std::uint32_t sparse;
    };
    // Which variables the tree tests first: those with many values, or those with two.
    enum class Order : std::uint8_t { kDomainsFirst, kFlagsFirst };
    class Builder;

    std::uint32_t child(const Switch& branch, const Word* state);
    std::size_t walk(const Word* state, Work& work);
    std::size_t look_up(const Word* state, Work& work);

    AxiomEvaluator& axioms_;
    Lists<Leaf> leaves_;      // by node
    Lists<Switch> switches_;  // by node
    Lists<Masked> rests_;
    std::vector<std::uint32_t> children_;
    std::vector<std::uint32_t> pending_;
    std::vector<const Leaf*> passed_;
    std::unique_ptr<PreconditionTable> table_;
    // For each operator, the derived facts that the table leaves to test. It is empty if the task has none.
    Lists<Masked> derived_;
    std::vector<Label> labels_;
};

}  // namespace ksearch
