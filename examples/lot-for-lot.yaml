# The paper's figures, but the vendor must set up its line anew for every
# shipment. Small shipments now cost it dearly, and coordination saves 25.8%.
item: widget
buyer:
  demand: 1000
  demand_sd: 5
  order_cost: 50
  shipment_cost: 25
  holding_cost: 5
  backorder_cost: 15
vendor:
  production_rate: 3200
  setup_cost: 400
  holding_cost: 4
  max_shipments_per_batch: 1
