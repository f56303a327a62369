"""The stages of a solve: the method, the slack in its plan, and any cover and rounding that are asked for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..methods import Method, Outcome, Run
from ..problem import Instance, Plan
from ..problem.kinds import AnyPlan
from ..verifier import verify
from ..verifier.verdict import Verdict
from .covering import Cover, cover_lacking, with_reserves
from .judging import judge, trimmed
from .result import Result, Status
from .rounding import SECONDS_A_CALL, Rounding, roundings

# The most of the time limit that is kept for a retiming: for free slack, for cover, and for rounding.
MOST_FOR_SLACK, MOST_FOR_COVER, MOST_FOR_ROUNDING = 0.12, 0.3, 0.3
# The first search's share where cover is asked for. If a retiming takes more than the second share, there is no other
# search: one whole retiming gains more than a short search and two unfinished ones.
BEFORE_COVER, TOO_LONG_FOR_TWO = 0.55, 0.15
# The share of the search with reserves in the time that is left then. The rest is for mending its plan.
BEFORE_MENDING = 0.8
# Cover that is asked for takes this many times as long as free slack does.
ASKING = 1.5
# A plan costs no more than another if the difference is below this share, which is rounding.
SAME_COST = 1e-9


class Pipeline:
    def __init__(self, instance: Instance, name: str, method: Method, run: Run, cover: float, step: float) -> None:
        """This compiles what is needed, so the clock starts after it."""
        self.instance, self.name, self.method, self.run = instance, name, method, run
        self.cover, self.step = cover, step
        # Retiming would count as changing each voyage.
        self.spends = bool(cover) or (method.spends_slack and not instance.is_delivery and not run.change_price)
        if self.spends or step:
            from .programs import Programs

            self.programs = Programs(instance, run)
        self.reserved = with_reserves(instance, cover) if cover else instance
        if cover and method.prepare:
            method.prepare(self.reserved, run)

    @property
    def slack_seconds(self) -> float:
        if not self.spends or self.run.time_limit is None:
            return 0.0
        from .slack import seconds_for_slack

        factor, share = (ASKING, MOST_FOR_COVER) if self.cover else (1, MOST_FOR_SLACK)
        return float(min(factor * seconds_for_slack(self.programs), share * self.run.time_limit))

    @property
    def searches_twice(self) -> bool:
        run = self.run
        hurried = run.time_limit and not run.iterations and self.slack_seconds > TOO_LONG_FOR_TWO * run.time_limit
        return bool(self.cover and not hurried)

    def follow(self) -> Result:
        whole = self.run
        if not self.step:
            return self.plan()
        seconds = min(self.programs.expected_calls * SECONDS_A_CALL, MOST_FOR_ROUNDING * whole.remaining)
        self.run = whole.within(whole.remaining - seconds)
        return self.rounded(self.plan())

    def plan(self) -> Result:
        run = self.run
        outcome = self.search(BEFORE_COVER if self.searches_twice else 1)
        result = self.judge(outcome)
        if self.searches_twice and result.status is Status.NO_PLAN and not (run.should_stop or run.iterations):
            result = self.judge(outcome := self.search(1, initial=self.start_from(result.attempt)))
        if not self.spends or not isinstance(result.plan, Plan):
            return result
        if self.cover:
            return self.seek_cover(outcome, result, result.plan)
        if run.interrupt.is_set():
            return result
        from .slack import spend_slack

        run.report("spending slack")
        plan, cost = spend_slack(self.programs, result.plan, run)
        eased = self.judge(replace(outcome, plan=self.tidied(plan, run), cost=outcome.cost if cost is None else cost))
        holds = eased.cost is not None and result.cost is not None and eased.cost <= result.cost * (1 + SAME_COST)
        return eased if holds else replace(result, seconds=run.elapsed)

    def tidied(self, plan: Plan, run: Run) -> Plan:
        from .slack import without_remnants

        if run.should_stop or not (verdict := verify(self.instance, plan)).valid:
            return plan
        tidy = without_remnants(self.programs, plan, run, self.cover)
        return tidy if verify(self.instance, tidy).cost <= verdict.cost * (1 + SAME_COST) else plan

    def rounded(self, result: Result) -> Result:
        """A proof and the history are about the plan as it was. The bound holds for any."""
        instance, run, cost = self.instance, self.run, result.cost
        if not isinstance(result.plan, Plan) or cost is None:
            return result
        run.report("rounding")
        plans = roundings(instance, self.programs, result.plan, self.step, self.cover, bool(run.change_price))
        for plan in plans:
            if (verdict := verify(instance, plan)).valid:
                break
        else:
            return replace(result, rounding=Rounding(self.step, cost, None), seconds=run.elapsed)
        plan, verdict = trimmed(instance, plan, verdict, run)
        proven = result.status is Status.OPTIMAL
        bound = cost if proven and result.bound is None else result.bound
        return replace(
            result,
            plan=plan,
            verdict=verdict,
            status=Status.OPTIMAL if proven and verdict.cost <= cost * (1 + SAME_COST) else Status.FEASIBLE,
            bound=bound and min(bound, verdict.cost),
            method_cost=None,
            seconds=run.elapsed,
            cover=result.cover and Cover.of(instance, verdict, self.cover, result.cover.cost_without),
            rounding=Rounding(self.step, cost, verdict.cost - cost),
        )

    def search(self, share: float, **changes: Any) -> Outcome:
        run = self.run
        stage = run.within(share * (run.remaining - self.slack_seconds), **changes) if self.spends else run
        return self.method.solve(self.instance, stage)

    def start_from(self, plan: AnyPlan | None) -> AnyPlan | None:
        return plan if self.method.takes_initial else None

    def judge(self, outcome: Outcome) -> Result:
        return judge(self.instance, self.name, self.run, outcome)

    def seek_cover(self, outcome: Outcome, cheapest: Result, plan: Plan) -> Result:
        """Retime the cheapest plan. Then search on with reserves in the silos, and retime that."""
        assert cheapest.cost is not None and cheapest.verdict is not None
        instance, run, plans, ranks = self.instance, self.run, [plan], [self.rank(cheapest.verdict)]
        if not run.interrupt.is_set():
            plans.append(self.with_cover(plan, run.within(self.slack_seconds)))
            ranks.append(self.rank(verify(instance, plans[-1])))
        settled = min(ranks)[0] == 0 and (outcome.proven or run.iterations)
        if self.searches_twice and not (settled or run.should_stop) and (found := self.search_with_reserves(plans[-1])):
            plans.append(found)
            ranks.append(self.rank(verify(instance, found)))
        (_, cost), best = min(zip(ranks, plans, strict=True), key=lambda pair: pair[0])
        # A proof is about the cheapest plan, and so is the history. The bound holds for any.
        proven = outcome.proven and cost <= cheapest.cost * (1 + SAME_COST)
        bound = cheapest.cost if outcome.proven and cheapest.bound is None else cheapest.bound
        result = judge(
            instance, self.name, run.quietly(), replace(outcome, plan=best, cost=None, proven=proven, bound=bound)
        )
        assert result.verdict is not None
        return replace(
            result, history=cheapest.history, cover=Cover.of(instance, result.verdict, self.cover, cheapest.cost)
        )

    def with_cover(self, plan: Plan, run: Run) -> Plan:
        from .slack import spend_slack

        run.report("adding cover")
        return self.tidied(spend_slack(self.programs, plan, run, self.cover)[0], run)

    def rank(self, verdict: Verdict) -> tuple[float, float]:
        return cover_lacking(self.instance, verdict, self.cover) if verdict.valid else verdict.cost, verdict.cost

    def search_with_reserves(self, start: Plan) -> Plan | None:
        run = self.run
        run.report("searching with reserves")
        stage = run.within(BEFORE_MENDING * (run.remaining - self.slack_seconds), initial=self.start_from(start))
        found = self.method.solve(self.reserved, stage.quietly()).plan
        if found and self.method.takes_change_price and not (verdict := verify(self.instance, found)).valid:
            # To that search a real loss is no worse than a reserve drawn. The price keeps the rest of its plan.
            price = sum(verdict.costs.values()) / max(1, len(verdict.voyages))
            stage = run.within(run.remaining - self.slack_seconds, initial=found, change_price=price)
            found = self.method.solve(self.instance, stage.quietly()).plan or found
        return None if found is None else self.with_cover(found, run)
