"""Small mechanisms in other programs' formats. Their constants only show the forms."""

import aqbox

KPP = {
    "toy.def": """\
#include toy.spc   { a comment; with # and = }
#INCLUDE toy.eqn
#LANGUAGE Fortran90
#MONITOR O3; NO;
#INITVALUES
  NO2 = 0.02; o3 = 0.04; AIR = 1.0e6; O2 = 2.1e5;
  CFACTOR = 2.5e13;
  ALL_SPEC = 0.001;
#INLINE F90_INIT
  TSTART = 12*3600  ! noon
  TEMP = 280.0d0
#ENDINLINE
#INLINE C_INIT
  TEMP = 999;
#ENDINLINE
""",
    "toy.spc": """\
#INCLUDE atoms
#DEFVAR
  O3 = 3O; NO = N + O; NO2 = N + 2O; O = O;
  OH = O + H; HNO3 = H + N + 3O;
  RCHO = 3C + IGNORE; UNUSED = IGNORE;
#DEFFIX
  AIR = IGNORE; O2 = 2O;  // kept constant
""",
    "toy.eqn": """\
#EQUATIONS { réactions }
<J1> NO2 + hv = NO + O : 8.0e-3*SUN;
<K2> O + O2 + AIR = O3 : ARR_ac(6.0e-34, - 2.4e0);
<K3> no + O3 {inside} = NO2 + O2 :
       ARR_ab(2.0D-12, 1400._dp);
<K4> OH + NO2 = HNO3 : FALL(2.e-30, 0., -3., 2.5e-11, 0., 0., 0.6);
<K5> 2NO + O2 = 2NO2 : 2.0e-38;
<K6> RCHO + OH = .5OH - 0.1 O3 + PROD : 1.e-11;
""",
}

# One mechanism, in the three forms that the MCM exports.
NEWER_EXPORT = {
    "export.eqn": """\
// A header ;
#INCLUDE atoms
#DEFVAR
H2O = 2H + O ; O3 = IGNORE ; O1D = IGNORE ; OH = IGNORE ; CH4 = IGNORE ; CH3O2 = IGNORE ; HCHO = IGNORE ;
SO2 = IGNORE ; SA = IGNORE ;
#INLINE F90_RCONST_USE
  USE constants_mcm
#ENDINLINE
#INLINE F90_RCONST
  RO2 = C(ind_CH3O2)
  CALL define_constants_mcm
#ENDINLINE {a remark}
#EQUATIONS
<1> O3 + hv = O1D : J(J_O3_O1D) ;
<2> O1D = O3 : 3.0E-11*O2+2.0E-11*N2 ;
<3> O1D = OH + OH : 2.0E-10*H2O ;
<4> CH4 + OH = CH3O2 : 2.0E-12*EXP(-1700./TEMP) ;
<5> CH3O2 = HCHO : 2.*KCH3O2*RO2 ;
<6> OH + SO2 = SA : KMT12 ;
<7> OH + OH = PROD : 6.0E-12 ;
""",
    "constants_mcm.f90": """\
MODULE constants_mcm
  USE mcm_Global, ONLY: C, TEMP
  IMPLICIT NONE
  INTEGER, PARAMETER :: J_O3_O1D = 1 ! the first
  REAL(dp) :: KCH3O2, KMT12, &
      K120
  REAL(dp), DIMENSION(1) :: J
CONTAINS
  SUBROUTINE define_constants_mcm()
    KCH3O2 = 1.0E-13*EXP(365./TEMP)
    K120 = 2.5E-31*M*(TEMP/300.)**(-2.6)
    KMT12 = K120/(1.+K120/2.0E-12)
    J(J_O3_O1D) = 6.073E-05*(cos(zenith)**1.743)*exp(-0.474*(1./cos(zenith)))
  END SUBROUTINE define_constants_mcm
END MODULE constants_mcm
""",
}
OLDER_EXPORT = {
    "export.kpp": """\
{**** A header ; ****}
#INLINE F90_GLOBAL
 REAL(dp)::M, N2, O2, RO2, H2O
 #ENDINLINE
#DEFVAR
 = IGNORE ;
O3 = IGNORE ; O1D = IGNORE ; OH = IGNORE ; CH4 = IGNORE ; CH3O2 = IGNORE ; HCHO = IGNORE ; SO2 = IGNORE ; SA = IGNORE ;
#INLINE F90_RCONST
 USE constants
 RO2 = &
 C(ind_CH3O2)
KCH3O2 = 1.0D-13*EXP(365/TEMP)
K120 = 2.5D-31*(TEMP/300)**-2.6*M
KMT12 = K120/(1+K120/2.0D-12)
CALL mcm_constants(time, temp, M, N2, O2, RO2, H2O)
 #ENDINLINE
#EQUATIONS
{1.} O3 = O1D : J(01) ;
{2.} O1D = O3 : 3.0D-11*O2+2.0D-11*N2 ;
{3.} O1D = OH + OH : 2.0D-10*H2O ;
!3.} O1D = OH : 1.0 ;
{4.} CH4 + OH = CH3O2 : 2.0D-12*EXP(-1700/TEMP) ;
{5.} CH3O2 = HCHO : 2*KCH3O2*RO2 ;
{6.} OH + SO2 = SA : KMT12 ;
{7.} OH + OH = : 6.0D-12 ;
"""
}
FACSIMILE = {
    "export.fac": """\
* A header; with two semicolons ;
* and one without
VARIABLE
O3 O1D OH CH4
CH3O2 HCHO SO2 SA ;
KCH3O2 = 1.0D-13*EXP(365/TEMP) ;
K120 = 2.5D-31*(TEMP/300)@-2.6
  *M ;
KMT12 = K120/(1+K120/2.0D-12) ;
RO2 = CH3O2 ;
% J<1> : O3 = O1D ;
% 3.0D-11*O2+2.0D-11*N2 : O1D = O3 ;
% 2.0D-10*H2O : O1D = 2OH ;
% 2.0D-12*EXP(-1700/TEMP) : CH4 + OH = CH3O2 ;
% 4/2*KCH3O2*RO2 : CH3O2 = HCHO ;
% KMT12 : OH + SO2 = SA ;
% 6.0D-12 : 2.0 OH = ;
"""
}
PHOTOLYSIS_TABLE = {"rates": "  j   l   m   n   name   tau\n  1  4.0D-05  2.0  0.5  J1  0.5\n"}

CAPRAM = {
    "cloud.sys": """\
COMMENT a small cloud
UNIT GAS 0  # molec/cm3

CLASS: GAS #G1
C#C + OH = 0.5 [O]OCC=O + 0.5 C=O + (DUMMY)
TEMP1:  A: 1.0e-12  E/R: 100.0

CLASS: GAS
[O]OCC=O = C=O
CONST:  A: 1.0e-12
FACTOR: $RO2

CLASS: GAS
H2O2 = 2 OH
PHOTMCM:  I: 1.0E-05  M: 0.7  N: 0.3

CLASS: HENRY
H2O2 = aH2O2
TEMP3:  A: 1.0e5  B: 6000.0

CLASS: HENRY
SO2 = aSO2
TEMP3:  A: 1.2  B: 3000.0

CLASS: DISS
[aH2O] = OHm + Hp
DCONST:  A: 1.8e-16  B: 1.3e11

CLASS: DISS
aSO2 + [aH2O] = HSO3m + Hp
DTEMP:  A: 3.0e-4  B: 2000.0  C: 2.0e8

# CLASS: AQUA, which is left out
CLASS: AQUA
HSO3m + aH2O2 = SO4mm + 2.0 Hp - Hp + [aH2O]
ASPEC1:  A: 7.5e7  B: -4400.0
""",
    "cloud.dat": """\
BEGIN_DATAGAS
#  Name  MolMass  Alpha  Dg
H2O2  34.0  0.1  1.5e-5
SO2   64.0  0.1  1.3e-5  # a remark
END_DATAGAS
BEGIN_DATARO2
 nRO2: 2
[O]OCC=O
CO[O]
END_DATARO2
BEGIN_DATAQUA
SO4mm  96.0  -2.00  1.00  0.00  00
Hp      1.0   1.00  1.00  0.00  00
END_DATAQUA
""",
    "cloud.ini": """\
=========== Gas ===========
BEGIN_GAS
  BEGIN_EMISS
    C#C  1.0e5
  END_EMISS
  BEGIN_DEPOS
    C#C  1.0e-4
    #SO2  1.0
  END_DEPOS
  BEGIN_INITIAL  # molec/cm3
    SO2   1.0e10
    SO2   1.5e10
    H2O2  1.0e10
    XYZ   1.0
    [O2]  5.1e18
  END_INITIAL
END_GAS
BEGIN_AQUA
  BEGIN_AFRAC1
    SO4mm  0.5
  END_AFRAC1
  BEGIN_SPEK
    1
    0.05E-6  1000.0E6  1800.0E3  1.5
  END_SPEK
END_AQUA
BEGIN_DIAG
O3
END_DIAG
""",
}

SAMPLES = {"kpp": KPP, "newer": NEWER_EXPORT, "older": OLDER_EXPORT, "facsimile": FACSIMILE, "capram": CAPRAM}


def written(folder, files):
    """Gives the path of the first."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / next(iter(files))


def scenario_of(mechanism, entries=None):
    """Ten minutes from noon."""
    base = aqbox.loads(
        'format = 1\n[time]\nduration = "10 min"\noutput_every = "5 min"\nstart = 2001-06-21T12:00:00\n'
        '[air]\ntemperature = "290 K"'
    )
    return base.set({"mechanism": mechanism, **(entries or {})})
