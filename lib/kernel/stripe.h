#pragma once

#include "formula/stripe.h"
