# One reaction of each kind that MUSICA has for gases, each with a product of its own. The constants are made up.
version: 1.4.0
name: kinds
species:
  - {name: A, "molecular weight [kg mol-1]": 0.046}
  - name: NO
  - {name: M, is third body: true}
  - {name: steady, "constant mixing ratio [mol mol-1]": 1.0e-8}
  - {name: dense, "constant concentration [mol m-3]": 2.0e-7}
  - name: arrhenius
  - name: energy
  - name: taylor
  - name: troe
  - name: activation
  - name: jpl
  - name: tunnel
  - name: alkoxy
  - name: nitrate
  - name: photo
  - name: user
  - name: emitted
  - name: wall
phases:
  - name: gas
    species: [{name: A, "diffusion coefficient [m2 s-1]": 1.5e-5}, NO, M, steady, dense, arrhenius, energy, taylor, troe,
      activation, jpl, tunnel, alkoxy, nitrate, photo, user, emitted, wall]
reactions:
  - {type: ARRHENIUS, gas phase: gas, A: 20, B: -2.4, C: 110, D: 280, E: 2.0e-6,
    reactants: [{species name: A}, {species name: NO}, {species name: M}], products: [{species name: arrhenius}]}
  - {type: ARRHENIUS, gas phase: gas, A: 4000, Ea: 3.0e-21,
    reactants: [{species name: A}, {species name: steady}], products: [{species name: energy, coefficient: 0.4}]}
  - {type: TAYLOR_SERIES, gas phase: gas, A: 300, C: -50, taylor coefficients: [1, 0.02, -1.0e-5],
    reactants: [{species name: A}, {species name: dense}], products: [{species name: taylor}]}
  - {type: TROE, gas phase: gas, k0_A: 400, k0_B: -3, k0_C: 40, kinf_A: 2000, kinf_B: 0.5, kinf_C: -20, Fc: 0.45, N: 1.7,
    reactants: [{species name: A, coefficient: 2}], products: [{species name: troe}]}
  - {type: TERNARY_CHEMICAL_ACTIVATION, gas phase: gas, k0_A: 4000, k0_B: 0.6, kinf_A: 3.0e+4, kinf_B: 6.1, N: 1.3,
    reactants: [{species name: A}, {species name: NO}], products: [{species name: activation}]}
  - {type: TERNARY_CHEMICAL_ACTIVATION_JPL19, gas phase: gas, k0_A: 25, k0_B: -2.1, kinf_A: 3000, kinf_B: 1.3,
    kint_A: 1100, kint_C: -65, N: 1.2,
    reactants: [{species name: A}, {species name: NO}], products: [{species name: jpl}]}
  - {type: TUNNELING, gas phase: gas, A: 0.01, B: 1200, C: 4.0e+7,
    reactants: [{species name: A}], products: [{species name: tunnel}]}
  - {type: BRANCHED_NO_RO2, gas phase: gas, X: 1600, Y: -360, a0: 0.15, n: 6,
    reactants: [{species name: A}, {species name: NO}],
    alkoxy products: [{species name: alkoxy}], nitrate products: [{species name: nitrate}]}
  - {type: PHOTOLYSIS, gas phase: gas, name: jA, scaling factor: 0.7,
    reactants: [{species name: A}], products: [{species name: photo}]}
  - {type: USER_DEFINED, gas phase: gas, name: jA to B, scaling factor: 0.1,
    reactants: [{species name: A}, {species name: NO}], products: [{species name: user}]}
  - {type: FIRST_ORDER_LOSS, gas phase: gas, name: lost, reactants: [{species name: NO}]}
  - {type: EMISSION, gas phase: gas, name: emitted, scaling factor: 2, products: [{species name: emitted}]}
  - {type: SURFACE, gas phase: gas, name: wall, reaction probability: 0.02, gas-phase species: A,
    gas-phase products: [{species name: wall}]}
