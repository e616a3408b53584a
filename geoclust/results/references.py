"""The papers that reports cite."""

BESAG_NEWELL = (
    "Besag J, Newell J (1991). The detection of clusters in rare diseases. Journal of the Royal Statistical "
    "Society, Series A 154: 143–155."
)
CLAYTON_KALDOR = (
    "Clayton D, Kaldor J (1987). Empirical Bayes estimates of age-standardized relative risks for use in "
    "disease mapping. Biometrics 43: 671–681."
)
CLOPPER_PEARSON = (
    "Clopper CJ, Pearson ES (1934). The use of confidence or fiducial limits illustrated in the case of the "
    "binomial. Biometrika 26: 404–413."
)
DEAN = (
    "Dean CB (1992). Testing for overdispersion in Poisson and binomial regression models. Journal of the "
    "American Statistical Association 87: 451–457."
)
GANGNON = (
    "Gangnon RE (2009). Local multiplicity adjustments for spatial cluster detection. Environmental and "
    "Ecological Statistics, published online 13 February 2009."
)
GANGNON_CLAYTON_2001 = (
    "Gangnon RE, Clayton MK (2001). A weighted average likelihood ratio test for spatial clustering of "
    "disease. Statistics in Medicine 20: 2977–2987."
)
GANGNON_CLAYTON_2003 = (
    "Gangnon RE, Clayton MK (2003). A hierarchical model for spatially clustered disease rates. Statistics "
    "in Medicine 22: 3213–3228."
)
GARWOOD = "Garwood F (1936). Fiducial limits for the Poisson distribution. Biometrika 28: 437–442."
GEARY = (
    "Geary RC (1954). The contiguity ratio and statistical mapping. The Incorporated Statistician 5: 115–145."
)
GOMEZ_RUBIO = (
    "Gómez-Rubio V, Ferrándiz J, López A (2003). Detecting clusters of diseases with R. DSC 2003 Working "
    "Papers."
)
HOLM = (
    "Holm S (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of "
    "Statistics 6: 65–70."
)
KULLDORFF = (
    "Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and Methods 26: "
    "1481–1496."
)
KULLDORFF_ELLIPSES = (
    "Kulldorff M, Huang L, Pickle L, Duczmal L (2006). An elliptic spatial scan statistic. Statistics in "
    "Medicine 25: 3929–3943."
)
LIN_ZHANG = (
    "Lin G, Zhang T (2003). A method for testing low-value spatial clustering for rare diseases. Regional "
    "Research Institute Publications and Working Papers 128, West Virginia University."
)
MORAN = (
    "Moran PAP (1948). The interpretation of statistical maps. Journal of the Royal Statistical Society, "
    "Series B 10: 243–251."
)
OPENSHAW = (
    "Openshaw S, Charlton M, Wymer C, Craft AW (1987). A Mark 1 Geographical Analysis Machine for the "
    "automated analysis of point data sets. International Journal of Geographical Information Systems 1: "
    "335–358."
)
POTTHOFF_WHITTINGHILL = (
    "Potthoff RF, Whittinghill M (1966). Testing for homogeneity: II. The Poisson distribution. Biometrika "
    "53: 183–190."
)
STONE = (
    "Stone RA (1988). Investigations of excess environmental risks around putative sources: statistical "
    "problems and a proposed test. Statistics in Medicine 7: 649–660."
)
TANGO = (
    "Tango T (1995). A class of tests for detecting 'general' and 'focused' clustering of rare diseases. "
    "Statistics in Medicine 14: 2323–2334."
)
TANGO_TAKAHASHI = (
    "Tango T, Takahashi K (2005). A flexibly shaped spatial scan statistic for detecting clusters. "
    "International Journal of Health Geographics 4: 11."
)
WHITTEMORE = (
    "Whittemore AS, Friend N, Brown BW, Holly EA (1987). A test to detect clusters of disease. Biometrika "
    "74: 631–635."
)
