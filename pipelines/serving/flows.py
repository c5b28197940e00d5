"""The Prefect flows, for deployments. Each takes `workspace`, the path of a workspace's folder."""

from pipelines import flows
from pipelines.serving.flow_runs import as_prefect_flow

__all__ = ["rebuild", "refresh", "retract"]

refresh = as_prefect_flow(flows.refresh, __name__)
retract = as_prefect_flow(flows.retract, __name__)
rebuild = as_prefect_flow(flows.rebuild, __name__)
