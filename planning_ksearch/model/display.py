"""How a result tells a notebook that it has a view."""


class Displayed:
    __slots__ = ()

    def _repr_html_(self) -> str | None:
        from planning_ksearch.output.notebook import view  # a layer above, but only ever called from outside

        return view(self)
