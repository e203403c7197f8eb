# The base case of Jauhari et al. (2011). The vendor can split a production
# batch over several shipments, so coordination saves little: 0.4%.
item: widget
buyer:
  demand: 1000            # units a year
  demand_sd: 5            # standard deviation of a year's demand
  order_cost: 50          # per order
  shipment_cost: 25       # per shipment
  holding_cost: 5         # per unit per year
  backorder_cost: 15      # per unit delivered late
  shipments_per_order: 1
vendor:
  production_rate: 3200   # units a year while the line runs
  setup_cost: 400         # per production batch
  holding_cost: 4         # per unit per year
