// The extension module. Each submodule has a file here and a stub one folder up.
#include "bindings/common.hpp"

NB_MODULE(_core, m) {
    // A search that is still referenced when the interpreter exits is no leak.
    nanobind::set_leak_warnings(false);
    ksearch::bind_base(m);
    ksearch::bind_estimation(m.def_submodule("estimation"));
    ksearch::bind_goals(m.def_submodule("goals"));
    ksearch::bind_graphs(m.def_submodule("graphs"));
    ksearch::bind_grounding(m.def_submodule("grounding"));
    ksearch::bind_planning(m.def_submodule("planning"));
    ksearch::bind_neighbourhood(m.def_submodule("neighbourhood"));
    ksearch::bind_abstractions(m.def_submodule("abstractions"));
    ksearch::bind_topk(m.def_submodule("topk"));
    ksearch::bind_satisficing(m.def_submodule("satisficing"));
}
