// Finds the applicable operators with a decision tree that reads the packed state directly.
#pragma once

#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class SuccessorGenerator {
  public:
    SuccessorGenerator(const Task& task, const Layout& layout);

    // `state` includes its derived words. Returns the number of tests made.
    std::size_t applicable(const Word* state, std::vector<Label>& operators);

  private:
    // An operator whose remaining precondition is cheaper to test than to branch on.
    struct Leaf {
        Masked first;
        Label label;
        std::uint32_t rest;  // index into rests_, or kNone
    };
    // Children are a table by value, or, where few values occur, `sparse` sorted values followed by their nodes.
    struct Switch {
        Field field;
        std::uint32_t children;
        std::uint32_t sparse;
    };
    class Builder;

    [[nodiscard]] std::uint32_t child(const Switch& branch, const Word* state) const;

    Lists<Leaf> leaves_;      // by node
    Lists<Switch> switches_;  // by node
    Lists<Masked> rests_;
    std::vector<std::uint32_t> children_;
    std::vector<std::uint32_t> pending_;
};

}  // namespace ksearch
