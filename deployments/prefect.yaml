# The planning flow on a work pool. The workers need cvrp-planner installed, and both paths.
#
#   export CVRP_INPUT=/srv/cvrp/input CVRP_OUT=/srv/cvrp/out CVRP_TIMEZONE=Europe/Berlin DO_NOT_TRACK=1
#   prefect worker start --pool cvrp --type process --limit 1 --install-policy never &
#   prefect --no-prompt deploy --all --prefect-file deployments/prefect.yaml
name: cvrp-planner

# There is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: /

deployments:
  - name: nightly
    description: Plans at 22:00, and after the event cvrp.input.changed for cvrp.input.nightly.
    entrypoint: cvrp_flows.orchestration.plan.plan_routes
    parameters:
      input_path: "{{ $CVRP_INPUT }}"
      out: "{{ $CVRP_OUT }}"
      timezone: "{{ $CVRP_TIMEZONE }}"
    work_pool:
      name: cvrp
      job_variables:
        env:
          DO_NOT_TRACK: "1" # A run imports Prefect before our code can turn its usage reports off.
    schedules:
      - cron: "0 22 * * *"
        timezone: "{{ $CVRP_TIMEZONE }}"
        parameters:
          trigger: schedule
    triggers:
      # Fires once the events have stopped for ten seconds.
      - type: event
        name: Plan nightly when its input has changed
        match:
          prefect.resource.id: cvrp.input.nightly
        after: [cvrp.input.changed]
        expect: [cvrp.input.changed]
        posture: Proactive
        for_each: [prefect.resource.id]
        within: 10
        parameters:
          trigger: data
