// A linked workspace, and an installed package that ships TypeScript.
import { Colour } from 'core';
import { built } from 'core/built';
import { raw } from 'raw';

export const result = [Colour.Red, built, raw];
