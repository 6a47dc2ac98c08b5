// Finds the applicable operators with a decision tree that reads the packed state directly.
#pragma once

#include "base/lists.hpp"
#include "planning/layout.hpp"

namespace ksearch {

class SuccessorGenerator {
  public:
    SuccessorGenerator(const Task& task, const Layout& layout);

    // `state` includes its derived words. The result is valid until the next call.
    std::span<const Label> applicable(const Word* state);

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
    std::vector<const Leaf*> passed_;
    std::vector<Label> labels_;
};

}  // namespace ksearch
