# The figures on which the older policies are usually compared. Demand is certain.
item: widget
buyer:
  demand: 1000
  demand_sd: 0
  order_cost: 25
  holding_cost: 5
vendor:
  production_rate: 3200
  setup_cost: 400
  holding_cost: 4
